//! Ending a run early.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A switch that ends a run early, from any thread. The run reports what it has.
#[derive(Clone, Default)]
pub struct Interrupt {
    triggered: Arc<AtomicBool>,
    poll: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Interrupt {
    /// A switch that is also thrown once `poll` says so. It is asked often, so it should be quick.
    ///
    /// The thread that started the run keeps asking while others work, so a host that can see
    /// signals only on that thread, as Python does, needs no thread to watch for them.
    pub fn polling(poll: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { triggered: Arc::default(), poll: Some(Arc::new(poll)) }
    }

    /// Asks every run that holds a clone of this to stop.
    pub fn trigger(&self) {
        self.triggered.store(true, Ordering::Relaxed);
    }

    /// Whether a stop was asked for.
    pub fn is_triggered(&self) -> bool {
        if self.poll.as_ref().is_some_and(|poll| poll()) {
            self.trigger();
        }
        self.triggered.load(Ordering::Relaxed)
    }

    pub(crate) fn polls(&self) -> bool {
        self.poll.is_some()
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Interrupt").field(&self.triggered).finish()
    }
}
