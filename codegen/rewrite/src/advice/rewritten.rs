//! A grammar after rewriting, with its dangling tails checked.

use ll1_program::Program;

use crate::findings::Findings;
use crate::input::Input;

pub struct Rewritten<'a> {
    pub input: Input<'a>,
    pub program: Program,
    pub findings: Findings,
}

impl Rewritten<'_> {
    /// Whether both have the same parser.
    pub fn parses_like(&self, other: &Self) -> bool {
        let (own, others) = (&self.program.functions, &other.program.functions);
        own.iter().map(|one| &one.steps).eq(others.iter().map(|one| &one.steps))
    }

    /// Whether it takes just the sentences that it would if dangling tails could go anywhere.
    pub fn dangles_safely(&self) -> bool {
        !self.findings.has_errors() && self.findings.dangling.iter().all(|tail| tail.is_sure)
    }
}
