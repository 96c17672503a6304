//! Blocks as text, for debugging.

use super::graph::{Exit, Graph};
use crate::rules::values::Value;
use ll1_grammar::collections::CollectVec;

impl Graph {
    pub fn display(&self) -> String {
        let list = |values: &[Value]| self.values.display(values);
        let mut lines = Vec::new();
        for id in self.order() {
            let block = &self.blocks[id.0];
            lines.push(format!("  block {}({})", id.0, list(&block.params)));
            for one in &block.instructions {
                lines.push(format!(
                    "    [{}] = {:?}({})",
                    list(one.result.as_slice()),
                    one.op,
                    list(&one.args)
                ));
            }
            lines.push(match &block.exit {
                Exit::Jump(target, args) => format!("    jump to {}({})", target.0, list(args)),
                Exit::Branch(branch) => {
                    let targets = branch.arms.iter().map(|arm| arm.target.0).collect_vec();
                    format!("    {:?} → {targets:?}", branch.test)
                }
                Exit::Return(value) => format!("    return {}", list(&[*value])),
                Exit::Fail => "    fail".to_owned(),
            });
        }
        lines.join("\n")
    }
}
