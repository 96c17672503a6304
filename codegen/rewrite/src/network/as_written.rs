//! The rules with no rewrite at all, so that the arms of a choice may overlap.

use ll1_grammar::check::{RuleId, TokenSet};
use ll1_grammar::collections::{CollectVec, Map};
use ll1_program::{Arm, Decision, Function, FunctionId, FunctionKind, Program, Step, StepId};

use super::graph::{Branch, Network, Node};
use super::lowerer::{Lowerer, Spot};
use crate::input::Input;

impl Network {
    /// Turns each fork into a choice as it stands.
    pub fn into_program(mut self, input: &Input) -> Program {
        let function = |rule: RuleId| {
            let nodes = self.reach(self[FunctionId::from(rule)].start);
            let ids: Map<_, _> =
                nodes.iter().enumerate().map(|(step, &node)| (node, StepId(step))).collect();
            let steps = nodes.iter().map(|&node| match &self[node] {
                &Node::Read { token, next, .. } => Step::Read { token, next: ids[&next] },
                &Node::Call { callee, level, next, .. } => {
                    Step::Call { callee, level, closers: TokenSet::default(), next: ids[&next] }
                }
                &Node::Do { deed, next } => Step::Do { deed, next: ids[&next] },
                Node::Fork { branches, .. } => {
                    let arm = |branch: &Branch| {
                        Arm::on(self.predict(branch.node, &[]), ids[&branch.node])
                    };
                    Step::Decide(Decision {
                        arms: branches.iter().map(arm).collect_vec(),
                        has_default: false,
                        subject: ll1_program::Subject::Token,
                    })
                }
                Node::Held(_) | Node::Return { .. } => Step::Return { held: None },
            });
            Function {
                rule,
                kind: FunctionKind::Rule,
                steps: steps.collect_vec(),
                holds: Vec::new(),
                notes: Vec::new(),
            }
        };
        let functions = input.grammar.rule_ids().map(function).collect_vec();
        Program {
            functions,
            folds: Vec::new(),
            guards: Vec::new(),
            shut_out: Vec::new(),
            asked: Default::default(),
            messages: std::mem::take(&mut self.messages),
            elements: Vec::new(),
            separators: Default::default(),
        }
    }
}

pub fn lower_as_written(input: &Input) -> Network {
    let mut lowerer = Lowerer::new(input);
    for rule in input.grammar.rule_ids() {
        let end = lowerer.network.add(Node::Return { held: None });
        let start = lowerer.alternatives(&input.tree.bodies[rule.0], Spot::start_of(rule), end);
        lowerer.routine(rule.into()).start = Some(start);
    }
    lowerer.network
}
