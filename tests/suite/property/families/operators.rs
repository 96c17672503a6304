//! Expressions with a precedence table, in only those shapes that a table must settle.

use super::draft::{Draft, terms};
use crate::property::grammar::{Alternative, Declaration, Fixity, Item, Level, Table, Term};
use crate::property::token::Token;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Negation,
    Not,
    Factorial,
    Call,
    Index,
    Conditional,
    Like,
    If,
    Between,
    Let,
    Bars,
    Range,
    Return,
    NotIn,
    IsNot,
}

const SHAPES: [Shape; 15] = {
    use Shape::*;
    [
        Negation,
        Not,
        Factorial,
        Call,
        Index,
        Conditional,
        Like,
        If,
        Between,
        Let,
        Bars,
        Range,
        Return,
        NotIn,
        IsNot,
    ]
};

struct Maker<'a> {
    draft: &'a mut Draft,
    rule: usize,
    /// Words that `x` or `y` takes the place of.
    replaced: &'a [&'static str],
    binary: Vec<&'static str>,
    /// One operator each, in no order yet.
    levels: Vec<Level>,
}

/// The keywords that a soft one can take the place of.
pub const WORDS: [&str; 12] =
    ["and", "or", "not", "in", "is", "like", "escape", "between", "let", "if", "else", "return"];

/// Fills `rule` and gives it a table. Up to two words are `replaced`, by `x` and `y`.
pub fn expression(draft: &mut Draft, rule: usize, replaced: &[&'static str]) {
    // With many operators, messages sum them up.
    let (least, most) = if draft.one_in(5) { (6, 8) } else { (1, 3) };
    let binary = draft.several(&["+", "-", "*", "/", "%", "^", "<", ">", "=", "or"], least, most);
    let mut shapes = draft.several(&SHAPES, 1, 4);
    // A bar after an optional operand would both have to close and to open.
    if shapes.contains(&Shape::Bars) {
        shapes.retain(|shape| !matches!(shape, Shape::Range | Shape::Return));
    }
    let mut maker = Maker { draft, rule, replaced, binary, levels: Vec::new() };
    shapes.into_iter().for_each(|shape| maker.shape(shape));
    maker.binary_operators();
    maker.atoms();
    maker.table();
}

impl Maker<'_> {
    fn word(&self, word: &'static str) -> &'static str {
        self.replaced.iter().position(|&other| other == word).map_or(word, |nth| ["x", "y"][nth])
    }

    /// Gives the operator a level, unless it has one, and says how it is spelled.
    fn operator(&mut self, word: &'static str, fixities: &[Fixity]) -> &'static str {
        let word = self.word(word);
        let level = Level { fixity: self.draft.pick(fixities), tokens: Token::of(word).into() };
        let is_prefix = |level: &Level| level.fixity == Fixity::Prefix;
        let is_same =
            |old: &Level| old.tokens == level.tokens && is_prefix(old) == is_prefix(&level);
        if !self.levels.iter().any(is_same) {
            self.levels.push(level);
        }
        word
    }

    fn infix(&mut self, word: &'static str) -> &'static str {
        self.operator(word, &[Fixity::Left, Fixity::Left, Fixity::Right, Fixity::None])
    }

    fn prefix(&mut self, word: &'static str) -> &'static str {
        self.operator(word, &[Fixity::Prefix])
    }

    fn postfix(&mut self, word: &'static str) -> &'static str {
        self.operator(word, &[Fixity::Postfix])
    }

    /// A word inside an operator, which one time in `count` is a binary operator too.
    fn shared(&mut self, word: &'static str, count: u8) -> &'static str {
        if self.draft.one_in(count) && !self.binary.contains(&word) {
            self.binary.push(word);
        }
        self.word(word)
    }

    /// `not`, which one time in two is a prefix operator too.
    fn not(&mut self) -> &'static str {
        if self.draft.rng.bool() {
            self.unary("not");
        }
        self.word("not")
    }

    fn unary(&mut self, word: &'static str) {
        let count = self.levels.len();
        let word = self.prefix(word);
        if self.levels.len() > count {
            self.draft.add_somehow(self.rule, terms![word, self.rule]);
        }
    }

    fn shape(&mut self, shape: Shape) {
        let s = self.rule;
        let whole = match shape {
            Shape::Negation => {
                self.shared("-", 2);
                return self.unary("-");
            }
            Shape::Not => return self.unary("not"),
            Shape::Factorial => terms![s, self.postfix("!")],
            Shape::Call => terms![s, self.postfix("("), self.draft.list(terms![s], Some(",")), ")"],
            Shape::Index => terms![s, self.postfix("["), s, "]"],
            Shape::Conditional => terms![s, self.infix("?"), s, self.shared(":", 4), s],
            Shape::Between => terms![s, self.infix("between"), s, self.shared("and", 1), s],
            Shape::Bars => terms![self.shared("|", 2), s, "|"],
            Shape::NotIn => {
                let not = self.not();
                self.infix("not");
                terms![s, not, self.shared("in", 2), s]
            }
            Shape::Let => {
                let bound = match self.draft.rng.bool() {
                    true => self.draft.unit(terms!["N", "=", s]),
                    false => s.into(),
                };
                terms![self.prefix("let"), bound, self.shared("in", 2), s]
            }
            Shape::IsNot => {
                let (is, not) = (self.infix("is"), self.not());
                if self.draft.rng.bool() {
                    terms![s, is, self.draft.optional(terms![not]), s]
                } else {
                    self.draft.add(s, terms![s, is, s]);
                    terms![s, is, not, s]
                }
            }
            Shape::Like => {
                let last = if self.draft.one_in(3) { s.into() } else { Term::from("N") };
                let head = terms![s, self.infix("like"), s];
                return self.draft.add_with_tail(s, head, terms![self.word("escape"), last]);
            }
            Shape::If => {
                let head = terms![self.prefix("if"), s, "then", s];
                let tail = terms![self.shared("else", 8), s];
                return self.draft.add_with_tail(s, head, tail);
            }
            Shape::Range => {
                self.start_like_an_infix();
                if self.draft.one_in(4) {
                    self.unary("..");
                }
                let head = terms![s, self.infix("..")];
                return self.draft.add_with_tail(s, head, terms![s]);
            }
            Shape::Return => {
                self.start_like_an_infix();
                let head = terms![self.prefix("return")];
                return self.draft.add_with_tail(s, head, terms![s]);
            }
        };
        self.draft.add_somehow(s, whole);
    }

    /// At times, lets one token both start an optional operand and go on without it.
    fn start_like_an_infix(&mut self) {
        if self.draft.rng.bool() {
            self.shared("-", 1);
            self.unary("-");
        }
    }

    fn binary_operators(&mut self) {
        let s = self.rule;
        let mut words: Vec<_> = self.binary.clone().iter().map(|word| self.infix(word)).collect();
        if words.len() > 1 && (words.len() > 5 || self.draft.one_in(3)) {
            let joined = words.split_off(self.draft.rng.usize(..2));
            let operator = if self.draft.one_in(3) {
                let alternative = |word: &str| Alternative {
                    items: vec![Item { term: word.into(), is_labelled: false }],
                    has_action: false,
                };
                match joined[..] {
                    [word] => word.into(),
                    _ => Term::Group(joined.into_iter().map(alternative).collect()),
                }
            } else {
                let rule = self.draft.rule(joined.into_iter().map(|word| terms![word]));
                self.draft.name_at_times(rule, "an operator");
                rule.into()
            };
            self.draft.add_somehow(s, terms![s, operator, s]);
        }
        words.into_iter().for_each(|word| self.draft.add_somehow(s, terms![s, word, s]));
    }

    fn atoms(&mut self) {
        let s = self.rule;
        let mut atoms = vec![terms!["N"]];
        atoms.extend(self.draft.rng.bool().then(|| terms!["(", s, ")"]));
        atoms.extend(self.draft.one_in(4).then(|| terms!["do", s, "end"]));
        if self.draft.one_in(6) {
            atoms.extend(["a", "b", "c", "d"].map(|letter| terms![letter]));
        }
        if self.draft.one_in(3) {
            atoms = vec![terms![self.draft.rule(atoms)]];
        }
        atoms.into_iter().for_each(|atom| self.draft.add(s, atom));
        self.draft.rng.shuffle(&mut self.draft.grammar.rules[s].alternatives);
        self.draft.name_at_times(s, "an expression");
    }

    fn table(mut self) {
        self.draft.rng.shuffle(&mut self.levels);
        let mut levels: Vec<Level> = Vec::new();
        for Level { fixity, tokens } in self.levels {
            let shared = levels.iter_mut().find(|level| level.fixity == fixity);
            match shared.filter(|_| self.draft.one_in(3)) {
                Some(level) => level.tokens |= tokens,
                None => levels.push(Level { fixity, tokens }),
            }
        }
        let table = Table { rule: self.rule, levels };
        self.draft.grammar.declarations.push(Declaration::Precedence(table));
    }
}

/// An expression, alone or in a frame that cannot be in conflict with it.
pub fn grammar(draft: &mut Draft, replaced: &[&'static str]) {
    let rule = if draft.one_in(3) { draft.rule([]) } else { 0 };
    expression(draft, rule, replaced);
    if rule > 0 {
        let frame = match draft.rng.bool() {
            true => terms![draft.list(terms![rule, ";"], None)],
            false => terms!["e", draft.list(terms![rule], Some(",")), "end"],
        };
        draft.add(0, frame);
        draft.grammar.entries.extend(draft.rng.bool().then_some(rule));
    }
}
