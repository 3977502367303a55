//! A model that gives a kind its vectors, and the handle through which it is loaded once.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::embedding::Embedding;
use crate::error::Result;
use crate::picture::Picture;

/// A loaded model. Many threads call it at once.
pub(crate) trait Model: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// One for each picture, in order. What a picture gives must not depend on the others.
    fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>>;
}

type Load = fn() -> Result<Box<dyn Model>>;

/// A kind's model, which nothing loads until it is needed.
pub(crate) struct ModelHandle {
    /// What an index calls it, revision included. Weights that are built in have no name: the kind's version covers them.
    pub name: Option<&'static str>,
    /// How many pictures it works on best at a time.
    pub batch: usize,
    load: Load,
    loaded: OnceLock<Box<dyn Model>>,
    loading: Mutex<()>,
}

impl ModelHandle {
    pub const fn new(name: Option<&'static str>, batch: usize, load: Load) -> Self {
        Self { name, batch, load, loaded: OnceLock::new(), loading: Mutex::new(()) }
    }

    /// One thread loads it, and the others wait. A failure is not remembered, since the user may mend its cause
    /// while the program runs.
    pub fn get(&self) -> Result<&dyn Model> {
        let _turn = self.loading.lock().unwrap_or_else(PoisonError::into_inner);
        match self.loaded.get() {
            Some(model) => Ok(&**model),
            None => (self.load)().map(|model| &**self.loaded.get_or_init(|| model)),
        }
    }
}

impl fmt::Debug for ModelHandle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("ModelHandle").field("name", &self.name).finish_non_exhaustive()
    }
}
