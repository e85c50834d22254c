//! The prover through its public interface, on theories that the readers give.

mod cancel;
mod compatibility;
mod read;
mod routing;
mod tableau;
