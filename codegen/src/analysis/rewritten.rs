//! A grammar after rewriting, with its dangling tails checked.

use super::search::Suspect;
use crate::limits;
use crate::rewrite::{self, Findings, Input, Program};

pub struct Rewritten<'a> {
    pub input: Input<'a>,
    pub program: Program,
    pub findings: Findings,
}

impl<'a> Rewritten<'a> {
    /// A tail goes to the nearest by itself only where that is not seen to lose a sentence.
    pub fn new(mut input: Input<'a>) -> Self {
        input.lossy_tails.clear();
        loop {
            let (program, findings) = rewrite::rewrite(&input);
            let rewritten = Self { input, program, findings };
            let unsure = rewritten.findings.dangling.iter().filter(|tail| !tail.is_sure);
            let budget = limits::search_moves(unsure.clone().count());
            let lossy: Vec<_> = unsure
                .filter(|tail| rewritten.loss(&Suspect::Yields(&tail.yields), budget).is_found())
                .cloned()
                .collect();
            if lossy.is_empty() {
                return rewritten;
            }
            input = rewritten.input;
            input.lossy_tails.extend(lossy);
        }
    }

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
