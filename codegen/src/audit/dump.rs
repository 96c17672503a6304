//! `ll1 dump`: each form that a grammar passes through.

use ll1_grammar::source::Source;
use ll1_rewrite::advice::Rewritten;
use ll1_rewrite::input::Input;

use super::view::View;

pub fn dump(view: &View, source: &Source) -> String {
    let (grammar, compiled) = (view.grammar(), &view.compiled);
    let rewritten = Rewritten::best(Input::new(grammar, &compiled.checked.sets, &compiled.tree));
    let (network, program) =
        (rewritten.findings.network.display(grammar), compiled.program.display(grammar));
    let [blocks, nested] = ll1_emit::display(compiled.emit_input(source));
    format!(
        "# Network\n{network}\n# Program\n{program}\n# Blocks\n{blocks}\n# Nested code\n{nested}"
    )
}
