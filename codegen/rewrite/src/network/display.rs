//! The network as text, for debugging.

use ll1_grammar::check::Grammar;
use ll1_grammar::collections::CollectVec;

use super::graph::{ForkKind, Network, Node};

impl Network {
    pub fn display(&self, grammar: &Grammar) -> String {
        let mut lines = Vec::new();
        for routine in self.routines.iter().filter(|routine| routine.start.is_some()) {
            lines.push(format!("{}:", grammar[routine.rule].name));
            for id in self.reach(routine.start) {
                let what = match &self[id] {
                    Node::Read { token, .. } => format!("read {}", grammar[*token].spelling),
                    Node::Call { callee, level, .. } => {
                        format!("call {} {level:?}", grammar[self[*callee].rule].name)
                    }
                    Node::Do { deed, .. } => format!("{:?} under {}", deed.op, deed.under),
                    Node::Fork { kind: ForkKind::Alternatives, .. } => "one of".to_owned(),
                    Node::Fork { kind: ForkKind::Optional, .. } => "perhaps".to_owned(),
                    Node::Fork { kind: ForkKind::Gate, .. } => "gate".to_owned(),
                    Node::Held(_) => "by what it holds".to_owned(),
                    Node::Return { .. } => "return".to_owned(),
                };
                let next = self[id].successors().iter().map(|next| next.0).collect_vec();
                lines.push(format!("{:5} {what} → {next:?}", id.0));
            }
        }
        lines.join("\n") + "\n"
    }
}
