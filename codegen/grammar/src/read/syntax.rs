//! The grammar as written: nothing is resolved yet.

use std::fmt;
use std::rc::Rc;

use super::rust::{RustType, Use};
use crate::collections::CollectVec;
use crate::read::rust::Code;
use crate::right_side;
use crate::source::{Span, Spanned, Text};
use crate::words::text;

pub type Alternative = right_side::Alternative<Symbol, Action>;
pub type Item = right_side::Item<Symbol, Action>;

#[derive(Default)]
pub struct File {
    pub imports: Vec<Text>,
    /// The offset from which places are in imported files.
    pub imported_from: usize,
    /// Whether an `import` failed, so that any name may be missing.
    pub lacks_import: bool,
    pub uses: Vec<Use>,
    pub contexts: Vec<Context>,
    pub options: Vec<Setting>,
    pub pieces: Vec<Piece>,
    pub tokens: Vec<Token>,
    pub modes: Vec<Mode>,
    pub layouts: Vec<Layout>,
    /// `contextual ">>" REGEX;`
    pub contextual: Vec<Spanned<Symbol>>,
    pub softs: Vec<Soft>,
    pub precedences: Vec<Precedence>,
    pub prefers: Vec<Prefer>,
    /// `ordered value, name;`
    pub ordered: Vec<Text>,
    pub rules: Vec<Rule>,
    /// The names of declarations that have a syntax error, so that their uses are not blamed too.
    pub broken: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Symbol {
    Name(String),
    Literal(String),
    /// Gone once the rules with parameters are expanded.
    Applied(Application),
}

/// `list<expr, ",">`
#[derive(Clone, Debug)]
pub struct Application {
    pub rule: Text,
    pub arguments: Vec<Item>,
}

impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => formatter.write_str(name),
            Self::Literal(literal) => formatter.write_str(&text::quoted(literal)),
            Self::Applied(application) => application.fmt(formatter),
        }
    }
}

/// Without labels and actions.
impl fmt::Display for Application {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments = self.arguments.iter().map(|item| item.spell(&Symbol::to_string));
        write!(formatter, "{}<{}>", self.rule.value, arguments.collect_vec().join(", "))
    }
}

/// What a parameter stands for in one instance of its rule.
#[derive(Clone)]
pub struct Argument<Item> {
    pub parameter: String,
    pub item: Item,
}

#[derive(Clone, Debug)]
pub enum Action {
    Default,
    /// `=> { … }`, `=>? { … }`
    Code(Rc<Code>),
    /// `=> Name`
    Variant(Text),
}

/// `pub expr "an expression": f64 = …;`
#[derive(Clone)]
pub struct Rule {
    pub docs: Vec<String>,
    pub is_pub: bool,
    pub name: Text,
    /// What its names in Rust are made from.
    pub stem: String,
    pub parameters: Vec<Text>,
    /// Set in an instance of a rule with parameters.
    pub arguments: Vec<Argument<Item>>,
    pub display: Option<String>,
    pub ty: Option<RustType>,
    pub alternatives: Vec<Alternative>,
    pub span: Span,
}

/// `context variables: Variables;`
#[derive(Clone)]
pub struct Context {
    pub name: Text,
    pub ty: RustType,
}

/// `option max_nesting = 64;`
pub struct Setting {
    pub name: Text,
    pub value: SettingValue,
    pub span: Span,
}

pub enum SettingValue {
    None,
    Word(String),
    /// `[Debug, serde::Serialize]`
    Paths(Vec<RustType>),
}

/// `pattern DIGITS = /[0-9]+/;`
#[derive(Clone)]
pub struct Piece {
    pub name: Text,
    pub pattern: Text,
}

/// A `token`, `skip` or `reject` declaration.
pub struct Token {
    pub docs: Vec<String>,
    pub role: Role,
    pub name: Option<Text>,
    pub display: Option<String>,
    pub forms: Vec<Form>,
    /// The name of the `mode` that it stands in.
    pub mode: Option<String>,
    pub shift: Option<Shift<Text>>,
    pub span: Span,
}

/// What a token does to the lexer's mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shift<Mode> {
    Push(Mode),
    Pop,
    Switch(Mode),
}

/// `mode string { also NAME; }`, without its tokens.
pub struct Mode {
    pub name: Text,
    pub shared: Vec<Spanned<Symbol>>,
}

/// `layout { newline NL; indent IN; dedent OUT; join "(" ")"; }`
#[derive(Default)]
pub struct Layout {
    pub newline: Option<Token>,
    pub indent: Option<Token>,
    pub dedent: Option<Token>,
    pub joins: Vec<Spanned<Symbol>>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Token,
    Skip,
    Reject { message: String },
}

/// One way to spell a token.
#[derive(Clone, Debug)]
pub struct Form {
    pub text: Text,
    pub is_pattern: bool,
    pub condition: Option<Condition>,
    pub until: Option<Until>,
}

/// `before /[0-9]/`, `not before /[0-9]/`
#[derive(Clone, Debug)]
pub struct Condition {
    pub class: Text,
    pub is_negated: bool,
}

/// `until "*/" nested`
#[derive(Clone, Debug)]
pub struct Until {
    pub closer: Text,
    pub is_nested: bool,
}

/// `soft "type" "on" = NAME;`
pub struct Soft {
    pub keywords: Vec<Spanned<Symbol>>,
    pub token: Text,
}

/// `precedence exp { left "+" "-"; right "^"; }`
#[derive(Clone)]
pub struct Precedence {
    pub rule: Text,
    pub levels: Vec<Level>,
}

#[derive(Clone)]
pub struct Level {
    pub fixity: Fixity,
    pub operators: Vec<Spanned<Symbol>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Left,
    Right,
    None,
    Prefix,
    Postfix,
}

impl Fixity {
    pub fn word(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::None => "none",
            Self::Prefix => "prefix",
            Self::Postfix => "postfix",
        }
    }
}

/// `prefer "else" in if-stmt;`
#[derive(Clone)]
pub struct Prefer {
    pub tokens: Vec<Spanned<Symbol>>,
    pub rule: Text,
}
