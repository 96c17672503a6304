//! Which dangling tails may go to the nearest.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::limits;

use super::rewritten::Rewritten;
use super::search::Suspect;
use crate::input::Input;

impl<'a> Rewritten<'a> {
    /// A tail goes to the nearest by itself only where that is not seen to lose a sentence.
    pub fn new(mut input: Input<'a>) -> Self {
        input.lossy_tails.clear();
        input.imply_tables();
        let mut effort = 0;
        loop {
            let (program, mut findings) = crate::rewrite(&input);
            effort += findings.effort;
            findings.effort = effort;
            let mut rewritten = Self { input, program, findings };
            let unsure = rewritten.findings.dangling.iter().filter(|tail| !tail.is_sure);
            let budget = limits::search_moves(unsure.clone().count());
            let lossy = unsure
                .filter(|tail| rewritten.loss(&Suspect::Yields(&tail.yields), budget).is_found())
                .cloned()
                .collect_vec();
            if lossy.is_empty() {
                rewritten.find_ambiguities();
                return rewritten;
            }
            input = rewritten.input;
            input.lossy_tails.extend(lossy);
        }
    }
}
