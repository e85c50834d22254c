// With `theories/camera.sysml`: a camera that needs more than its supply gives.
package Far {
    private import SI::*;

    part def LongRun :> Camera::Post {
        part :>> housing { part :>> head { port :>> inlet { attribute :>> needs = 26 [V]; } } }
    }
}
