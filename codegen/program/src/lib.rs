//! The rewritten grammar, which rewriting makes and the emitter and `ll1 parse` take.

mod decision;
#[cfg(feature = "audit")]
mod display;
mod explanation;
mod facts;
mod ids;
mod note;
mod operations;
mod operators;
mod repairs;
mod rows;
mod scan;
mod steps;

pub use decision::{Arm, Decision, Probe, Proviso, Subject};
pub use facts::brackets::{Brackets, Opener};
pub use facts::depth::Depths;
pub use facts::nesting::Nesting;
pub use facts::set_meanings::{Meaning, SetMeanings};
pub use facts::summaries::Summary;
pub use ids::{ElementId, FoldId, FunctionId, GuardId, MessageId, StepId};
pub use note::Note;
pub use operations::{Deed, Frame, Op};
pub use operators::{Climbing, Level, Operator, Operators};
pub use repairs::RepairSets;
pub use rows::{Climb, Event, Instruction, Purpose, Row, Rows};
pub use scan::{Edge, Scan, ScanState};
pub use steps::{Case, Function, FunctionKind, Guard, Program, ShutOut, Step};
