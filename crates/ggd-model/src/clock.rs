//! The one place where long work asks whether to give up. It may change in any release.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

thread_local! {
    static INTERRUPT: OnceCell<Interrupt> = const { OnceCell::new() };
}

/// A way to end the work of some threads early, as if all their deadlines had passed.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Makes the current thread one of those. A thread has one interrupt for life.
    pub fn watch(&self) {
        INTERRUPT.with(|own| own.set(self.clone())).expect("the thread is new");
    }

    /// Ends their work.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Whether a deadline has passed, or the current thread's work was interrupted.
pub fn has_passed(deadline: Option<Instant>) -> bool {
    INTERRUPT.with(|own| own.get().is_some_and(|interrupt| interrupt.0.load(Ordering::Relaxed)))
        || deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interrupt_reaches_only_the_threads_that_watch_it() {
        let interrupt = Interrupt::default();
        interrupt.raise();
        let watching = std::thread::spawn(move || {
            interrupt.watch();
            has_passed(None)
        });
        assert!(watching.join().unwrap() && !has_passed(None) && has_passed(Some(Instant::now())));
    }
}
