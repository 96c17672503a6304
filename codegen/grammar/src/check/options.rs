//! `option` declarations.

use std::ops::RangeInclusive;

use quote::quote;

use super::grammar::Options;
use super::resolve::duplicate;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::rust::RustType;
use crate::read::syntax::{Setting, SettingValue};
use crate::words::text;

pub const NAMES: [&str; 14] = [
    "arena",
    "complete_tree",
    "derive",
    "external_lexer",
    "ignore_case",
    "lookahead",
    "max_cache",
    "max_nesting",
    "max_stack",
    "max_tree_depth",
    "ordered",
    "recovery",
    "source_map",
    "visitor",
];

const HIGHEST_LIMIT: usize = 1_000_000_000;

pub fn options(settings: &[Setting], diagnostics: &mut Diagnostics) -> Options {
    let mut options = Options {
        second_token: None,
        any_lookahead: None,
        ordered: None,
        ignore_case: false,
        external_lexer: false,
        recovery: false,
        arena: false,
        visitor: false,
        source_map: false,
        complete_tree: false,
        max_cache: 64_000_000,
        max_nesting: 256,
        max_stack: None,
        max_tree_depth: 2000,
        derive: [quote!(Debug), quote!(Clone), quote!(PartialEq)].map(RustType::of).to_vec(),
    };
    for (index, setting) in settings.iter().enumerate() {
        if let Some(first) = settings[..index].iter().find(|earlier| {
            earlier.name.value == setting.name.value && !may_repeat(earlier) && !may_repeat(setting)
        }) {
            diagnostics.push(duplicate(&setting.name, first.name.span));
        } else if let Err(help) = apply(setting, &mut options) {
            let name = &setting.name.value;
            let is_known = NAMES.contains(&name.as_str());
            let title = match is_known {
                true => format!("option `{name}` has a wrong value"),
                false => format!("there is no option `{name}`"),
            };
            let error = Diagnostic::error(setting.span, title);
            diagnostics.push(match text::closest(name, NAMES).filter(|_| !is_known) {
                Some(similar) => error.respell(setting.name.span, similar),
                None => error.help(help),
            });
        }
    }
    options
}

/// These may stand twice, or beside another value, so that a suggestion can always be pasted.
fn may_repeat(setting: &Setting) -> bool {
    is_any(setting)
        || setting.name.value == "ordered" && matches!(setting.value, SettingValue::None)
}

fn is_any(setting: &Setting) -> bool {
    setting.name.value == "lookahead"
        && matches!(&setting.value, SettingValue::Word(word) if word == "any")
}

/// Fails with the help to give.
fn apply(setting: &Setting, options: &mut Options) -> Result<(), String> {
    let name = setting.name.value.as_str();
    let flag = || match &setting.value {
        SettingValue::None => Ok(true),
        SettingValue::Word(word) if word == "true" || word == "false" => Ok(word == "true"),
        _ => Err(format!("it takes none: `option {name};`")),
    };
    let number = |range: RangeInclusive<usize>| {
        let SettingValue::Word(word) = &setting.value else { return None };
        word.replace('_', "").parse().ok().filter(|number| range.contains(number))
    };
    let limit_from = |least: usize| {
        number(least..=HIGHEST_LIMIT)
            .ok_or_else(|| format!("it takes a number from {least} to {HIGHEST_LIMIT}"))
    };
    let limit = || limit_from(1);
    match (name, &setting.value) {
        ("ignore_case", _) => options.ignore_case = flag()?,
        ("external_lexer", _) => options.external_lexer = flag()?,
        ("recovery", _) => options.recovery = flag()?,
        ("arena", _) => options.arena = flag()?,
        ("visitor", _) => options.visitor = flag()?,
        ("source_map", _) => options.source_map = flag()?,
        ("complete_tree", _) => options.complete_tree = flag()?,
        ("max_cache", _) => options.max_cache = limit_from(0)?,
        ("max_nesting", _) => options.max_nesting = limit()?,
        ("max_stack", _) => options.max_stack = Some(limit()?),
        ("max_tree_depth", _) => options.max_tree_depth = limit()?,
        ("ordered", _) => options.ordered = flag()?.then_some(setting.span),
        ("lookahead", _) if is_any(setting) => options.any_lookahead = Some(setting.span),
        ("lookahead", _) => {
            options.second_token =
                (number(1..=2).ok_or("it takes 1, 2 or `any`")? == 2).then_some(setting.span)
        }
        ("derive", SettingValue::Paths(paths)) => options.derive.clone_from(paths),
        ("derive", _) => {
            return Err("it takes a list: `option derive = [Debug, Clone];`".to_owned());
        }
        _ => return Err(format!("the options are {}", NAMES.join(", "))),
    }
    Ok(())
}
