//! A program as text, for debugging.

use ll1_grammar::check::Grammar;
use ll1_grammar::collections::CollectVec;

use crate::decision::{Arm, Proviso};
use crate::steps::{Program, Step};

impl Program {
    pub fn display(&self, grammar: &Grammar) -> String {
        let mut lines = Vec::new();
        for function in self.in_order().into_iter().map(|function| &self[function]) {
            lines.push(format!("{}:", function.name(grammar)));
            for (index, step) in function.steps.iter().enumerate() {
                let what = match step {
                    Step::Read { token, .. } => format!("read {}", grammar[*token].spelling),
                    Step::Call { callee, level, .. } => {
                        format!("call {} {level:?}", self[*callee].name(grammar))
                    }
                    Step::Do { deed, .. } => format!("{:?} under {}", deed.op, deed.under),
                    Step::Decide(decision) => {
                        let arms = decision.arms.iter().map(|one| arm(one, grammar)).collect_vec();
                        format!(
                            "{} {}",
                            if decision.is_gate() { "gate" } else { "on" },
                            arms.join(" | ")
                        )
                    }
                    Step::Held(_) => "by what it holds".to_owned(),
                    Step::Return { .. } => "return".to_owned(),
                    Step::Fail => "fail".to_owned(),
                };
                let next = step.successors().iter().map(|next| next.0).collect_vec();
                lines.push(format!("{index:5} {what} → {next:?}"));
            }
        }
        lines.join("\n") + "\n"
    }
}

fn arm(arm: &Arm, grammar: &Grammar) -> String {
    let tokens = grammar.spell_tokens(&arm.tokens);
    match &arm.proviso {
        Some(Proviso::Second(second)) => format!("{tokens}, then {}", grammar.spell_tokens(second)),
        Some(Proviso::Ahead(probe)) => format!("{tokens}, if probe {}", probe.number),
        Some(Proviso::SecondGuard(second, guard)) => {
            format!("{tokens}, then {} if guard {}", grammar.spell_tokens(second), guard.0)
        }
        Some(Proviso::Guard(guard)) => format!("{tokens}, if guard {}", guard.0),
        None => tokens,
    }
}
