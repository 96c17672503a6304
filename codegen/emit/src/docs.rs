//! Doc comments. Nothing in them may become a doctest of the user's crate.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::words::text;
use ll1_program::FunctionId;
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::Context;

const WIDTH: usize = 84;

pub fn lines<S: AsRef<str>>(lines: impl IntoIterator<Item = S>) -> TokenStream {
    lines
        .into_iter()
        .flat_map(|line| {
            let line = text::visible(&line.as_ref().replace('\t', "    "));
            quote!(#[doc = #line])
        })
        .collect()
}

pub fn paragraph(prose: &str) -> TokenStream {
    lines(text::wrap(prose, WIDTH).iter().map(|line| format!(" {line}")))
}

/// Text of the grammar, inside a fence that nothing in it can close.
pub fn grammar_block(content: &[String]) -> TokenStream {
    let fence = "`".repeat(
        content.iter().map(|line| text::longest_backtick_run(line) + 1).fold(3, usize::max),
    );
    let content = content.iter().map(|line| format!(" {line}"));
    lines([format!(" {fence}text")].into_iter().chain(content).chain([format!(" {fence}")]))
}

/// The user's doc comment, with its code blocks as plain text.
pub fn carried(docs: &[String]) -> TokenStream {
    let mut carried = Vec::new();
    let mut open_fence: Option<String> = None;
    for line in docs {
        // An indented block is code too.
        let starts_block = carried
            .last()
            .is_none_or(|last: &String| last.trim().is_empty() || last.ends_with("```"));
        if open_fence.is_none()
            && starts_block
            && (line.starts_with("     ") || line.starts_with(" \t"))
            && !line.trim().is_empty()
        {
            let fence = "`".repeat(text::longest_backtick_run(line).max(2) + 1);
            carried.extend([
                format!(" {fence}text"),
                format!(" {}", line.trim()),
                format!(" {fence}"),
            ]);
            continue;
        }
        let content = line.trim();
        let mark = if content.starts_with('~') { '~' } else { '`' };
        let fence = &content[..content.len() - content.trim_start_matches(mark).len()];
        carried.push(match open_fence.take() {
            Some(open) if content == fence && fence.starts_with(&open) => format!(" {fence}"),
            Some(open) => {
                open_fence = Some(open);
                format!(" {}", line.strip_prefix(' ').unwrap_or(line))
            }
            None if fence.len() >= 3 && !content[fence.len()..].contains('`') => {
                open_fence = Some(fence.to_owned());
                format!(" {fence}text")
            }
            None => {
                // Four spaces would start a code block, also after the mark of a list or quote.
                let indent = if line.starts_with("  ")
                    && carried.last().is_some_and(|last: &String| !last.trim().is_empty())
                {
                    "   "
                } else {
                    " "
                };
                let words = content.split_whitespace().collect_vec();
                format!(
                    "{indent}{}",
                    words.join(" ").replace("```", "\\`\\`\\`").replace("~~~", "\\~\\~\\~")
                )
            }
        });
    }
    lines(carried.into_iter().chain(open_fence.map(|fence| format!(" {fence}"))))
}

/// The user's doc comment and a blank line, if there is one.
pub fn carried_paragraph(docs: &[String]) -> TokenStream {
    let (carried, gap) = (carried(docs), lines((!docs.is_empty()).then_some("")));
    quote!(#carried #gap)
}

/// `calculator.ll1:11`
pub fn place(context: &Context, rule: RuleId) -> String {
    let place = context.source.place(context.grammar[rule].name_span);
    let (name, place) = (place.file_name, place.to_string());
    if name
        .bytes()
        .all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b".-".contains(&byte))
    {
        place
    } else {
        text::code(&place)
    }
}

/// What stands above a rule's function: its production, its place, and what was done to it.
pub fn function(context: &Context, function: FunctionId) -> TokenStream {
    let (grammar, function) = (context.grammar, &context.program[function]);
    let (own_docs, rules) = match function.members() {
        [] => {
            (carried_paragraph(&grammar[function.rule].docs), std::slice::from_ref(&function.rule))
        }
        _ => (TokenStream::new(), function.left_recursive_rules()),
    };
    let productions =
        grammar_block(&rules.iter().flat_map(|&rule| grammar.production(rule)).collect_vec());
    let sentences = [format!("From {}.", place(context, function.rule))]
        .into_iter()
        .chain(function.explanations(grammar));
    let prose = paragraph(&sentences.collect_vec().join(" "));
    quote!(#own_docs #productions #prose)
}
