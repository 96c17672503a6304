//! Indices into the parts of a program.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::index_type;

index_type!(
    /// A rule's function has the rule's own index. Shared loops come after those.
    FunctionId
);

index_type!(StepId);
index_type!(FoldId);
index_type!(
    /// What an option or a list holds. Those that may differ in type must not be made as one.
    ElementId
);

index_type!(MessageId);
index_type!(GuardId);

impl From<RuleId> for FunctionId {
    fn from(rule: RuleId) -> Self {
        Self(rule.0)
    }
}

impl StepId {
    pub const START: Self = Self(0);
}
