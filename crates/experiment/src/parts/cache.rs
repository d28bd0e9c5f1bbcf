//! Large things that points share while they run, and that nobody keeps afterwards.

use std::sync::{Arc, Mutex, PoisonError, Weak};

/// Hands out the same value as long as anyone holds it.
pub(super) struct Cache<T>(Mutex<Weak<T>>);

impl<T> Cache<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Weak::new()))
    }

    pub fn get(&self, build: impl FnOnce() -> T) -> Arc<T> {
        let mut held = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        held.upgrade().unwrap_or_else(|| {
            let value = Arc::new(build());
            *held = Arc::downgrade(&value);
            value
        })
    }
}
