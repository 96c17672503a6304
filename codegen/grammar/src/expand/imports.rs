//! A file that can be built alone repeats some of what the grammar that imports it says.

use crate::collections::{CollectVec, Order, Set};
use crate::read::syntax::{File, Setting, SettingValue};
use crate::source::Span;

/// Drops each `use`, option and context of an imported file that says just what another does.
pub fn drop_repeats(file: &mut File) {
    let is_imported = |span: Span| span.start >= file.imported_from;
    file.uses.order_by(|import| import.span.start);
    let mut known = Set::new();
    for import in std::mem::take(&mut file.uses) {
        let mut paths = import.paths();
        paths.retain(|path| known.insert(path.tree.to_string()));
        match is_imported(import.span) {
            true => file.uses.extend(paths),
            false => file.uses.push(import),
        }
    }
    file.options.order_by(|option| option.span.start);
    let mut known = Set::new();
    file.options.retain(|option| known.insert(spelling(option)) || !is_imported(option.span));
    file.contexts.order_by(|context| context.name.span.start);
    let mut known = Set::new();
    file.contexts.retain(|context| {
        known.insert((context.name.value.clone(), context.ty.key()))
            || !is_imported(context.name.span)
    });
}

fn spelling(option: &Setting) -> Vec<String> {
    let value = match &option.value {
        SettingValue::None => Vec::new(),
        SettingValue::Word(word) => vec![word.clone()],
        SettingValue::Paths(paths) => paths.iter().map(|path| path.key()).collect_vec(),
    };
    [vec![option.name.value.clone()], value].concat()
}
