//! An action, and what its tokens show of how it can touch the code around it.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::lexemes::{Kind, lexemes};
use super::tokens::{Piece, flatten, is_mark, syntax_error};
use crate::collections::{CollectVec, SortedSet};
use crate::diagnostic::Diagnostic;
use crate::read::cursor::Result;
use crate::source::Span;
use crate::words::names::is_keyword;

/// Macros that stand for one expression, and see no name but those in their arguments and format string.
const KNOWN_MACROS: &str = "assert assert_eq assert_ne cfg concat dbg debug_assert debug_assert_eq debug_assert_ne \
    eprint eprintln format format_args matches panic print println stringify todo unimplemented unreachable vec \
    write writeln";
/// Words that declare an item, leave a function or a loop, or name the parser.
const TELLING_WORDS: &str = "await become break const continue enum extern fn impl macro_rules mod return self Self \
    static struct trait type union use yield";

#[derive(Debug)]
pub struct Code {
    /// The block, braces included.
    pub block: TokenStream,
    /// The same as written, with plain comments for doc comments.
    pub text: String,
    pub is_fallible: bool,
    /// Whether it ends with no value.
    pub is_unit: bool,
    /// The names that it may take from its surroundings.
    pub mentions: SortedSet<String>,
    /// The known macros that it calls.
    pub macros: SortedSet<String>,
    pub has_unknown_macro: bool,
    /// Whether it has `return` or `?`, if only in a closure.
    pub has_jump: bool,
    /// Whether it has no jump, item, attribute, comment or unknown macro.
    pub is_plain: bool,
    pub span: Span,
}

impl Code {
    pub(super) fn new(Piece { text, tokens, span }: Piece) -> Result<Self> {
        let parsed = syn::parse2::<syn::ExprBlock>(tokens.clone())
            .map_err(|error| syntax_error(&error, span))?;
        let has_comment = lexemes(&text).any(|lexeme| lexeme.kind == Kind::Comment);
        let mut code = Self {
            block: tokens.clone(),
            is_fallible: false,
            is_unit: false,
            mentions: SortedSet::new(),
            macros: SortedSet::new(),
            has_unknown_macro: false,
            has_jump: false,
            is_plain: !has_comment,
            text,
            span,
        };
        code.survey(tokens.clone(), false);
        code.check_jumps(tokens, false)?;
        let has_value = match parsed.block.stmts.last() {
            Some(syn::Stmt::Expr(_, end)) => end.is_none(),
            Some(syn::Stmt::Macro(call)) => call.semi_token.is_none(),
            _ => false,
        };
        code.is_unit = !has_value && !code.mentions.contains("return");
        Ok(code)
    }

    /// `is_opaque` inside an unknown macro, where any word could be a variable.
    fn survey(&mut self, tokens: TokenStream, is_opaque: bool) {
        let tokens = tokens.into_iter().collect_vec();
        let mark_at =
            |index: usize, mark| tokens.get(index).is_some_and(|token| is_mark(token, mark));
        for (index, token) in tokens.iter().enumerate() {
            let before = |distance: usize, mark| mark_at(index.wrapping_sub(distance), mark);
            match token {
                TokenTree::Group(group) => {
                    let call = macro_before(&tokens, index);
                    match &call {
                        Some(Macro::Known(name)) => _ = self.macros.insert(name.clone()),
                        Some(Macro::Unknown) => {
                            (self.has_unknown_macro, self.is_plain) = (true, false)
                        }
                        None => {}
                    }
                    self.survey(group.stream(), is_opaque || matches!(call, Some(Macro::Unknown)));
                }
                TokenTree::Ident(_) if before(1, '\'') => {}
                TokenTree::Ident(ident) => {
                    let (word, starts_path) =
                        (ident.to_string(), mark_at(index + 1, ':') && mark_at(index + 2, ':'));
                    let is_member =
                        before(1, '.') && !before(2, '.') || before(1, ':') && before(2, ':');
                    let is_telling = TELLING_WORDS.split(' ').any(|telling| telling == word);
                    self.has_jump |= word == "return";
                    self.is_plain &= !is_telling
                        || word == "self" && starts_path
                        || word == "union" && is_member;
                    let is_macro = macro_before(&tokens, index + 2).is_some();
                    if is_opaque || !is_member && !is_macro && !mark_at(index + 1, ':') {
                        self.mentions.insert(word.trim_start_matches("r#").to_owned());
                    }
                }
                TokenTree::Literal(literal) => {
                    self.mentions.extend(format_arguments(&literal.to_string()))
                }
                TokenTree::Punct(mark) => {
                    self.has_jump |= mark.as_char() == '?';
                    self.is_plain &= !matches!(mark.as_char(), '?' | '#');
                }
            }
        }
    }

    /// Finds a `break` or `continue` that has no loop in the action, and a `macro_rules!` with no rules.
    fn check_jumps(&self, tokens: TokenStream, is_in_loop: bool) -> Result<()> {
        let tokens = tokens.into_iter().collect_vec();
        let mut after_loop = is_in_loop;
        for (index, token) in tokens.iter().enumerate() {
            let error = |title: String| {
                Diagnostic::error(super::tokens::place(token.span(), self.span), title)
            };
            let defines_macro = index >= 3
                && tokens[index - 3].to_string() == "macro_rules"
                && is_mark(&tokens[index - 2], '!');
            match token {
                TokenTree::Group(rules) if defines_macro && !are_macro_rules(rules.stream()) => {
                    return Err(error(
                        "this is not valid Rust: expected the rules of a macro".to_owned(),
                    )
                    .help("each rule is `( … ) => { … };`")
                    .into());
                }
                TokenTree::Group(_)
                    if defines_macro
                        || matches!(macro_before(&tokens, index), Some(Macro::Unknown)) => {}
                TokenTree::Group(group) => self.check_jumps(group.stream(), after_loop)?,
                TokenTree::Ident(word) if word == "loop" || word == "while" || word == "for" => {
                    after_loop = true
                }
                TokenTree::Ident(word) if word == "break" || word == "continue" => {
                    let has_target = match &tokens[index + 1..] {
                        [quote, label, ..] if is_mark(quote, '\'') => self.defines_label(label),
                        _ => after_loop,
                    };
                    if !has_target {
                        return Err(error(format!("this `{word}` has no loop in its action"))
                            .help("an action is like a function: leave it with `return`")
                            .into());
                    }
                }
                _ if is_mark(token, ';') => after_loop = is_in_loop,
                _ => {}
            }
        }
        Ok(())
    }

    fn defines_label(&self, label: &TokenTree) -> bool {
        flatten(self.block.clone()).windows(3).any(|three| {
            is_mark(&three[0], '\'')
                && three[1].to_string() == label.to_string()
                && is_mark(&three[2], ':')
        })
    }

    pub fn can_leave(&self) -> bool {
        self.has_jump || self.has_unknown_macro
    }

    /// Whether it has `let name` or `let mut name`.
    pub fn declares(&self, name: &str) -> bool {
        let words = flatten(self.block.clone())
            .iter()
            .map(ToString::to_string)
            .filter(|word| word != "mut")
            .collect_vec();
        words.windows(2).any(|pair| pair == ["let", name])
    }

    /// Whether it spells a `static`, so that two copies of it would differ from one.
    pub fn has_static(&self) -> bool {
        self.mentions.contains("static")
    }
}

enum Macro {
    Known(String),
    Unknown,
}

/// The macro whose arguments are the group at `index`.
fn macro_before(tokens: &[TokenTree], index: usize) -> Option<Macro> {
    let [path @ .., TokenTree::Ident(name), bang, TokenTree::Group(_)] = tokens.get(..=index)?
    else {
        return None;
    };
    let name = Some(name.to_string()).filter(|name| is_mark(bang, '!') && !is_keyword(name))?;
    let has_path = matches!(path, [.., one, other] if is_mark(one, ':') && is_mark(other, ':'));
    let is_known = !has_path && KNOWN_MACROS.split(' ').any(|known| known == name);
    Some(if is_known { Macro::Known(name) } else { Macro::Unknown })
}

fn are_macro_rules(tokens: TokenStream) -> bool {
    let tokens = tokens.into_iter().collect_vec();
    let is_group = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() != Delimiter::None);
    let is_rule = |rule: &[TokenTree]| match rule {
        [pattern, equals, arrow, body, end @ ..] => {
            is_group(pattern)
                && is_mark(equals, '=')
                && is_mark(arrow, '>')
                && is_group(body)
                && end.iter().all(|end| is_mark(end, ';'))
        }
        _ => false,
    };
    !tokens.is_empty() && tokens.chunks(5).all(is_rule)
}

/// The variables that a format string takes by name: `"{name:width$}"`.
fn format_arguments(literal: &str) -> Vec<String> {
    let mut names = Vec::new();
    for hole in literal.replace("{{", "").split('{').skip(1) {
        let (name, format) = hole.split_at(hole.find([':', '}']).unwrap_or(0));
        let format = format.split('}').next().unwrap_or(format);
        let sizes =
            format.split(|letter: char| !letter.is_alphanumeric() && !"_$".contains(letter));
        let sizes = sizes.filter_map(|size| Some(size.split_once('$')?.0.trim_start_matches('0')));
        names.extend(sizes.chain([name.trim_end()]).map(str::to_owned));
    }
    names
}
