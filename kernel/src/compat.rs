//! Earlier names of public items, so that code which uses them still compiles.

pub use crate::{Environment as Library, KernelError as Flaw, Witness as Example};

impl<'environment> crate::Proof<'environment> {
    #[doc(hidden)]
    pub fn library(&self) -> &'environment Library<'environment> {
        self.environment()
    }
}
