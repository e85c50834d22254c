//! A worked example: a truck with 4 to 6 wheels of weight 10.

use abd_kernel::{Environment, Evidence, TheoremId, Theory};

use crate::notation::{example, prove, theory};

/// Its questions are numbered in the comments of `evidence`.
pub fn truck() -> Theory {
    let total = "(sum (fillers ^0 wheels) (m ^0))";
    theory(&format!(
        "(definition Truck Wheel) (part wheels Truck Wheel) (operator m number individual)
         (axiom (forall Truck (<= (count (fillers ^0 wheels)) 6)))
         (staged (forall Truck (<= 4 (count (fillers ^0 wheels)))) 2)
         (assumed (forall Wheel (= (m ^0) 10)) as-designed)
         (axiom (disjoint Truck Wheel))
         (ask claim Truck true (<= {total} 60))
         (ask claim Truck true (<= {total} 59))
         (ask claim Truck true (<= {total} 39))
         (ask claim Truck (<= {total} 39) false)
         (ask instance Truck)
         (ask instance nothing)
         (ask ranges Truck {total} (m ^0))
         (ask diagram Truck)
         (ask template Truck)
         (ask claim Truck true (<= {total} 39) 2)
         (ask claim Truck true (<= {total} 39) 3)
         (ask claim Wheel true (<= {total} 60))"
    ))
}

/// Two trucks, with 4 wheels and with this many.
pub fn trucks(wheels: u32) -> String {
    format!(
        "(node Wheel (m 10)) (node Truck (part 0 4 wheels)) (node Truck (part 0 {wheels} wheels))"
    )
}

/// A piece of evidence for each question.
pub fn evidence(environment: &mut Environment<'_>) -> Vec<Evidence> {
    let wheels = "(fillers x wheels)";
    let total = "(sum (fillers x wheels) (m ^0))";
    let of_truck = |environment: &mut Environment<'_>, steps: &str| -> TheoremId {
        prove(environment, &format!("(by generalize {steps} : x Truck)"))
    };
    let is_wheel = format!("(by subsume (in y {wheels}) (by range : {wheels}))");
    let each = format!("(by generalize (by instantiate (by axiom 2) {is_wheel}) : y {wheels})");
    let lemma = of_truck(environment, &format!("(by sum-compare {each})")).0;
    let cite = |what: String| format!("(by instantiate (by {what}) (in x Truck))");
    let sum = cite(format!("theorem {lemma}"));
    let most = cite("axiom 0".into());
    let least = cite("axiom 1".into());
    let upper = format!("(by linear {sum} {most} : (<= {total} 60) 1 1 10)");
    let lower = format!("(by linear {sum} {least} : (< 39 {total}) 1 -1 10)");
    let heavy = format!("(by linear {lower} : (not (<= {total} 39)) 1 1)");

    let proof = of_truck(environment, &format!("(by discharge {upper} : true)"));
    let refutation = of_truck(
        environment,
        &format!("(by propagate {heavy} : (not (implies true (<= {total} 39))))"),
    );
    let vacuity = of_truck(environment, &heavy);
    let empty = prove(environment, "(by generalize (by eliminate (in x nothing)) : x nothing)");
    let bounds = vec![of_truck(environment, &upper), of_truck(environment, &lower)];
    let six = example(environment, &trucks(6));
    vec![
        Evidence::Proof(proof),                           // 0
        Evidence::Example(six),                           // 1
        Evidence::Refutation(refutation),                 // 2
        Evidence::Vacuity(vacuity),                       // 3
        Evidence::Example(six),                           // 4
        Evidence::Vacuity(empty),                         // 5
        Evidence::Bounds(bounds),                         // 6
        Evidence::Ranks(vec![1, 0], None),                // 7
        Evidence::Difference(six, abd_kernel::NodeId(1)), // 8
        Evidence::None,                                   // 9
        Evidence::Refutation(refutation),                 // 10
        Evidence::None,                                   // 11
    ]
}
