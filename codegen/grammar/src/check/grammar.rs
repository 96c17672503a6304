//! The grammar with its names resolved.

use crate::collections::bitset::BitSet;
use crate::collections::{CollectVec, index_type, push_unique};
use crate::read::rust::Code;
use crate::read::rust::{RustType, Use};
use crate::read::syntax::{Action, Argument, Context, Fixity, Form, Piece, Role, Shift};
use crate::right_side::{self, Term};
use crate::source::{Span, Spanned};
use crate::words::text;

index_type!(RuleId, Grammar.rules: Rule);
index_type!(TokenId, Grammar.tokens: Token);
index_type!(ModeId, Grammar.modes: Mode);

pub type TokenSet = BitSet<TokenId>;
pub type Alternative = right_side::Alternative<Symbol, Action>;
pub type Item = right_side::Item<Symbol, Action>;

impl TokenId {
    /// The end of the input. In the sets of one function, it stands for that function's end.
    pub const END: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Rule(RuleId),
    /// A token, by its name.
    Token(TokenId),
    /// A token, in quotes.
    Literal(TokenId),
}

impl Symbol {
    pub fn rule(self) -> Option<RuleId> {
        match self {
            Self::Rule(rule) => Some(rule),
            _ => None,
        }
    }

    pub fn token(self) -> Option<TokenId> {
        match self {
            Self::Token(token) | Self::Literal(token) => Some(token),
            Self::Rule(_) => None,
        }
    }
}

impl<A> right_side::Item<Symbol, A> {
    pub fn rule(&self) -> Option<RuleId> {
        self.symbol()?.rule()
    }

    pub fn literal(&self) -> Option<TokenId> {
        match self.term {
            Term::Symbol(Symbol::Literal(token)) => Some(token),
            _ => None,
        }
    }
}

impl Alternative {
    /// The items that make its value if it has no action.
    pub fn default_items(&self) -> Vec<usize> {
        let is_only = self.parts().count() == 1;
        let values = self.parts().filter(|(_, item)| is_only || item.literal().is_none());
        values.map(|(index, _)| index).collect_vec()
    }
}

pub struct Grammar {
    pub rules: Vec<Rule>,
    pub tokens: Vec<Token>,
    /// Every way to spell a token, in the order of the file.
    pub spellings: Vec<Spelling>,
    /// The first is `default`.
    pub modes: Vec<Mode>,
    pub layout: Option<Layout>,
    pub pieces: Vec<Piece>,
    pub prefers: Vec<Prefer>,
    pub uses: Vec<Use>,
    pub context: Option<Context>,
    pub options: Options,
    /// The offset from which places are in imported files.
    pub imported_from: usize,
}

/// How a rule was made from one with parameters.
pub struct Instance {
    pub arguments: Vec<Argument<Item>>,
    /// As it is written, with the parameters.
    pub ty: Option<RustType>,
}

pub struct Rule {
    pub name: String,
    pub name_span: Span,
    /// What its names in Rust are made from: `name`, or with a number if another rule has those.
    pub rust_name: String,
    /// The name of its derived type. For a typed rule, one that no other rule has.
    pub type_name: String,
    pub span: Span,
    pub docs: Vec<String>,
    /// Its name in error messages, if the grammar gives one.
    pub display: Option<String>,
    pub is_entry: bool,
    /// Whether an entry point leads to it.
    pub is_used: bool,
    /// `None` for a derived rule.
    pub ty: Option<RustType>,
    pub alternatives: Vec<Alternative>,
    pub instance: Option<Instance>,
    pub precedence: Option<Precedence>,
    /// Where `ordered` names it, or `option ordered` stands.
    pub ordered: Option<Span>,
}

pub struct Token {
    /// As the grammar spells it: `NAME`, `"+"`.
    pub spelling: String,
    /// Its variant of `TokenKind`.
    pub variant: String,
    /// Its name in error messages.
    pub display: String,
    pub docs: Vec<String>,
    /// Its text, if that is fixed.
    pub literal: Option<String>,
    pub role: Role,
    /// What it is where it cannot be a keyword.
    pub soft: Option<TokenId>,
    pub contextual: Option<Contextual>,
    /// Set if the lexer makes it for this fault of the input.
    pub fault: Option<Fault>,
    pub span: Span,
}

/// A token that is read only where the parser can take it. The lexicon fills this in.
#[derive(Clone, Default)]
pub struct Contextual {
    /// The tokens that could be read in its place.
    pub rivals: TokenSet,
    /// The tokens that its text is otherwise, if they are always the same.
    pub pieces: Option<Vec<TokenId>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    Unclosed,
    TooDeep,
    StrayDedent,
    MixedTabs,
}

pub struct Mode {
    pub name: String,
    pub span: Span,
    /// What it reads, the tokens of the layout included.
    pub tokens: TokenSet,
    pub shifts: Vec<(TokenId, Shift<ModeId>)>,
}

impl ModeId {
    pub const DEFAULT: Self = Self(0);
}

impl Mode {
    pub fn shift(&self, token: TokenId) -> Option<Shift<ModeId>> {
        self.shifts.iter().find(|(known, _)| *known == token).map(|(_, shift)| *shift)
    }

    pub fn closers(&self) -> TokenSet {
        self.shifts
            .iter()
            .filter(|(_, shift)| *shift == Shift::Pop)
            .map(|(token, _)| *token)
            .collect()
    }
}

pub struct Layout {
    pub newline: TokenId,
    pub blocks: Option<Pair>,
    pub joins: Vec<Pair>,
    /// The skipped token for indentation, and for the line ends that do not count.
    pub blank: TokenId,
}

#[derive(Clone, Copy)]
pub struct Pair {
    pub opener: TokenId,
    pub closer: TokenId,
}

impl Layout {
    /// Those that the parser sees.
    pub fn tokens(&self) -> TokenSet {
        self.blocks
            .iter()
            .flat_map(|pair| [pair.opener, pair.closer])
            .chain([self.newline])
            .collect()
    }
}

impl Token {
    /// Its name in a message, without its article.
    pub fn noun(&self) -> &str {
        let bare =
            ["a ", "an ", "the "].iter().find_map(|article| self.display.strip_prefix(article));
        bare.unwrap_or(&self.display)
    }
}

pub struct Spelling {
    pub token: TokenId,
    pub form: Form,
    pub modes: BitSet<ModeId>,
}

#[derive(Clone)]
pub struct Precedence {
    pub span: Span,
    /// Loosest first.
    pub levels: Vec<Level>,
}

impl Precedence {
    pub fn prefix_tokens(&self) -> TokenSet {
        let levels = self.levels.iter().filter(|level| level.fixity == Fixity::Prefix);
        levels.flat_map(|level| &level.operators).map(|token| token.value).collect()
    }
}

#[derive(Clone)]
pub struct Level {
    pub fixity: Fixity,
    pub operators: Vec<Spanned<TokenId>>,
}

#[derive(Clone)]
pub struct Prefer {
    pub rule: RuleId,
    pub token: Spanned<TokenId>,
}

pub struct Options {
    /// Where `lookahead = 2` is declared.
    pub second_token: Option<Span>,
    /// Where `lookahead = any` is, and `ordered`.
    pub any_lookahead: Option<Span>,
    pub ordered: Option<Span>,
    pub ignore_case: bool,
    pub external_lexer: bool,
    pub recovery: bool,
    pub arena: bool,
    pub visitor: bool,
    pub source_map: bool,
    pub complete_tree: bool,
    pub max_nesting: usize,
    /// In bytes, if the grammar sets it.
    pub max_stack: Option<usize>,
    /// In bytes: what the recogniser may keep from one parse to the next.
    pub max_cache: usize,
    pub max_tree_depth: usize,
    pub derive: Vec<RustType>,
}

impl Options {
    /// The trait of `option derive` that has this name, by whatever path.
    pub fn derived(&self, name: &str) -> Option<&RustType> {
        self.derive.iter().find(|path| path.tokens.to_string().rsplit(' ').next() == Some(name))
    }

    /// The types and traits that options add to the module `ast`.
    pub fn names_in_ast(&self) -> impl Iterator<Item = &'static str> + use<> {
        let names = [
            ("Visitor", self.visitor),
            ("VisitorMut", self.visitor),
            ("Separated", self.complete_tree),
            ("SeparatedSlice", self.complete_tree && self.arena),
        ];
        names.into_iter().filter_map(|(name, is_there)| is_there.then_some(name))
    }
}

impl Grammar {
    /// Those that a type can have: `src`, and then the context's.
    pub fn lifetimes(&self) -> Vec<String> {
        let mut all = vec!["src".to_owned()];
        for lifetime in self.context.iter().flat_map(|context| context.ty.free_lifetimes()) {
            push_unique(&mut all, lifetime);
        }
        all
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len()).map(RuleId)
    }

    pub fn token_ids(&self) -> impl Iterator<Item = TokenId> + use<> {
        (0..self.tokens.len()).map(TokenId)
    }

    pub fn mode_ids(&self) -> impl Iterator<Item = ModeId> + use<> {
        (0..self.modes.len()).map(ModeId)
    }

    pub fn has_modes(&self) -> bool {
        self.modes.len() > 1 || !self.modes[0].shifts.is_empty()
    }

    pub fn has_layout_in(&self, mode: ModeId) -> bool {
        self.layout.as_ref().is_some_and(|layout| self[mode].tokens.contains(layout.newline))
    }

    pub fn contextual_tokens(&self) -> TokenSet {
        self.token_ids().filter(|&token| self[token].contextual.is_some()).collect()
    }

    /// Whether a lexer with no parser to ask could go astray, and not just split a literal.
    pub fn has_contextual_patterns(&self) -> bool {
        self.tokens
            .iter()
            .any(|token| token.contextual.as_ref().is_some_and(|one| one.pieces.is_none()))
    }

    /// The tokens that could be read in place of a contextual one among `tokens`.
    pub fn rivals(&self, tokens: &TokenSet) -> TokenSet {
        TokenSet::union_of(
            tokens.iter().filter_map(|token| Some(&self[token].contextual.as_ref()?.rivals)),
        )
    }

    pub fn token_for(&self, fault: Fault) -> Option<TokenId> {
        self.token_ids().find(|&token| self[token].fault == Some(fault))
    }

    pub fn entries(&self) -> impl Iterator<Item = RuleId> {
        self.rule_ids().filter(|&rule| self[rule].is_entry)
    }

    /// The soft keywords that can be one of `tokens`.
    pub fn soft_keywords(&self, tokens: &TokenSet) -> TokenSet {
        self.token_ids()
            .filter(|&token| self[token].soft.is_some_and(|name| tokens.contains(name)))
            .collect()
    }

    /// The tokens that could be the same text as one of `tokens`: a soft keyword, or its name.
    pub fn other_readings(&self, tokens: &TokenSet) -> TokenSet {
        let mut others = self.soft_keywords(tokens);
        others.add(&tokens.iter().filter_map(|token| self[token].soft).collect());
        others
    }

    /// The Rust of every action and guard, in groups too.
    pub fn actions(&self) -> impl Iterator<Item = &Code> {
        let mut found = Vec::new();
        for one in
            self.rules.iter().flat_map(|rule| right_side::all_alternatives(&rule.alternatives))
        {
            if let Some(Term::Guard(code)) = one.items.first().map(|item| &item.term) {
                found.push(&**code);
            }
            if let Action::Code(code) = &one.action {
                found.push(code);
            }
        }
        found.into_iter()
    }

    /// Whether the token is a literal of letters.
    pub fn is_keyword(&self, token: TokenId) -> bool {
        self[token].literal.as_ref().is_some_and(|text| text.starts_with(char::is_alphanumeric))
    }

    pub fn spell(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Rule(rule) => self[rule].name.clone(),
            Symbol::Token(token) => self[token].spelling.clone(),
            Symbol::Literal(token) => match &self[token].literal {
                Some(literal) => text::quoted(literal),
                None => self[token].spelling.clone(),
            },
        }
    }

    /// The tokens as the grammar spells them, with spaces between.
    pub fn spell_tokens(&self, tokens: &TokenSet) -> String {
        tokens.iter().map(|token| self[token].spelling.as_str()).collect_vec().join(" ")
    }

    /// The items without their labels and actions.
    pub fn spell_items<A>(&self, items: &[right_side::Item<Symbol, A>]) -> String {
        right_side::spell(items, &|&symbol| self.spell(symbol))
    }

    pub fn spell_item<A>(&self, item: &right_side::Item<Symbol, A>) -> String {
        item.spell(&|&symbol| self.spell(symbol))
    }

    /// The rule's production: one line if that is short, else a line for each alternative.
    pub fn production(&self, rule: RuleId) -> Vec<String> {
        let alternatives =
            self[rule].alternatives.iter().map(|one| self.spell_items(&one.items)).collect_vec();
        production_lines(&self[rule].name, &alternatives)
    }
}

pub fn production_lines(name: &str, alternatives: &[String]) -> Vec<String> {
    const WIDTH: usize = 84;
    let line = format!("{name} = {}", alternatives.join(" | "));
    if line.chars().count() <= WIDTH {
        return vec![line];
    }
    let indent = " ".repeat(name.chars().count());
    let mut lines = Vec::new();
    for (index, alternative) in alternatives.iter().enumerate() {
        for (part, words) in
            text::wrap(alternative, WIDTH.saturating_sub(indent.len()).max(40)).iter().enumerate()
        {
            lines.push(match (index, part) {
                (0, 0) => format!("{name} = {words}"),
                (_, 0) => format!("{indent} | {words}"),
                _ => format!("{indent}     {words}"),
            });
        }
    }
    lines
}
