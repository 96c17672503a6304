//! What factoring gives.

use ll1_grammar::check::{RuleId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, SortedSet};
use ll1_grammar::tree::BuildId;
use ll1_program::{Case, FunctionId, Level, Note, Proviso, ShutOut, Step};

use super::keyword_means::Doubt;
use super::shared::{Overruled, Tail};
use crate::findings::{Conflict, Dangling, Yield};
use crate::network::{Network, Node, NodeId};

/// One function after factoring.
#[derive(Default)]
pub struct Outcome {
    pub steps: Vec<Step>,
    pub holds: Vec<Case>,
    pub notes: Vec<Note>,
    pub tail: Tail,
    /// The functions whose tails it relies on, and those that it holds copies of.
    pub consulted: BitSet<FunctionId>,
    pub inlined: BitSet<FunctionId>,
    pub conflicts: Vec<Conflict>,
    pub unproven: Vec<Conflict>,
    pub dangling: Vec<Dangling>,
    pub shut_out: Vec<ShutOut>,
    /// The alternatives that lose somewhere to an earlier one of an `ordered` rule.
    pub beaten_by_order: BitSet<BuildId>,
    /// The ways that a rule's table may shut.
    pub by_table: Vec<(FunctionId, Yield)>,
    pub agreed: Vec<Agreed>,
    /// The soft keywords that could also be names where they can come, and those that then may be.
    pub doubted: TokenSet,
    pub named: TokenSet,
    /// What may be to blame for its conflicts and dangling tails.
    pub suspects: SortedSet<Doubt>,
    /// Whether a `prefer` or a dangling tail makes a name win over its keyword.
    pub favours_name: bool,
}

impl Outcome {
    pub fn count_probes(&self) -> usize {
        let arms = self.steps.iter().flat_map(Step::arms);
        arms.filter(|arm| matches!(arm.proviso, Some(Proviso::Ahead(_)))).count()
    }
}

/// All functions after factoring.
pub struct Attempt {
    pub outcomes: Vec<Outcome>,
    pub is_live: Vec<bool>,
    pub overruled: Vec<Overruled>,
    /// The tokens that some stop reads only if the second one fits.
    pub guarded: TokenSet,
    pub is_exhausted: bool,
    /// The rules that kept a soft keyword from being tried as a name.
    pub keyword_setbacks: Vec<RuleId>,
}

impl Attempt {
    /// The functions whose faults count.
    pub fn counted(&self) -> Vec<FunctionId> {
        let all = 0..self.outcomes.len();
        all.filter(|&function| self.is_live[function] || self.is_exhausted)
            .map(FunctionId)
            .collect_vec()
    }
}

/// The bounds that a call has taken from the alternatives that share it.
pub struct Agreed {
    pub call: NodeId,
    pub level: Level,
    pub closers: TokenSet,
}

impl Agreed {
    /// Writes them into the network, so that a search of its derivations obeys them too.
    pub fn apply(&self, network: &mut Network) {
        if let Node::Call { level, closers, .. } = &mut network.nodes[self.call.0] {
            if *level == Level::Any {
                *level = self.level;
            }
            closers.add(&self.closers);
        }
    }
}
