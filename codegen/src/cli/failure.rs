//! Why the program stops early.

use crate::Error;
use std::io::{self, Write};

/// Why the program stops early.
pub enum Failure {
    /// A fault in the grammar or the input that is already on standard error.
    Reported,
    Fault(Error),
    WrongCall(String),
    /// The reader of the output has what it wanted.
    ClosedPipe,
}

pub type Result<T = ()> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

impl Failure {
    /// Prints it, and gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Self::ClosedPipe => return 0,
            Self::Reported => {}
            Self::Fault(error) => print_error(&error),
            Self::WrongCall(message) => {
                print_error(&Error::new(message));
                return 2;
            }
        }
        1
    }
}

/// Runs `task` on all of `items`, also after one has a fault.
pub fn for_all<T>(items: impl IntoIterator<Item = T>, mut task: impl FnMut(T) -> Result) -> Result {
    let mut outcome = Ok(());
    for item in items {
        match task(item) {
            Err(fault @ (Failure::Fault(_) | Failure::Reported)) => {
                fault.report();
                outcome = Err(Failure::Reported);
            }
            other => other?,
        }
    }
    outcome
}

pub fn print_error(message: &dyn std::fmt::Display) {
    // With standard error closed, the exit status is all that is left.
    _ = writeln!(io::stderr(), "{message}");
}
