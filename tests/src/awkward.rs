//! What the actions of `boundaries.ll1` use.

use std::cell::RefCell;
use std::rc::Rc;

/// The shape of `json!`, with a variable for a key.
macro_rules! entry {
    ($key:ident: $value:expr) => {
        format!("{}={}", $key, $value)
    };
}

macro_rules! leave {
    ($value:expr) => {
        return $value
    };
}

macro_rules! define {
    ($name:ident) => {
        const $name: u8 = 2;
    };
}

/// An action defines another.
pub const K: u8 = 1;

/// A type with `fn` in its name.
#[derive(Debug, PartialEq)]
pub struct Defn;

/// What has happened, in order.
#[derive(Clone, Default)]
pub struct Log(Rc<RefCell<Vec<&'static str>>>);

/// Notes its name when it is dropped.
pub struct Guard(Log, &'static str);

impl Log {
    /// Adds an event.
    pub fn note(&self, event: &'static str) {
        self.0.borrow_mut().push(event);
    }

    /// A value that adds an event when it is dropped.
    #[must_use]
    pub fn guard(&self, name: &'static str) -> Guard {
        Guard(self.clone(), name)
    }

    /// Removes all events.
    pub fn take(&mut self) -> Vec<&'static str> {
        self.0.take()
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.note(self.1);
    }
}
