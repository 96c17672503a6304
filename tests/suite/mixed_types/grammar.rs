//! Random grammars whose rules have many kinds of type. Each is right Rust if read as written.
//!
//! Every value has a *weight*, which an action can get back from it. That of an action's value is
//! the sum over its labels, plus a number of its own.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Number,
    /// Its actions fit any integer type, so only the rule's type says which.
    Byte,
    Text,
    Pair,
    Unit,
    Derived,
    /// The rule is a list of a group, and has no action.
    List,
    /// The same, of closures.
    Closures,
    /// Borrows the input, with a hidden lifetime.
    Chars,
    Display,
    Iterator,
    Closure,
    BoxedClosure,
}

/// The kinds that a group's actions can have, and then those for rules alone.
const TYPES: [Type; 13] = [
    Type::Number,
    Type::Text,
    Type::Pair,
    Type::Chars,
    Type::Closure,
    Type::Byte,
    Type::Unit,
    Type::Derived,
    Type::List,
    Type::Closures,
    Type::Display,
    Type::Iterator,
    Type::BoxedClosure,
];
const OF_GROUPS: usize = 5;

const OPTIONS: [&str; 3] = ["option recovery;", "option lookahead = 2;", "option lookahead = any;"];

/// Weights wrap at this, so that each fits every type.
const MODULUS: usize = 97;

impl Type {
    fn declaration(self) -> &'static str {
        match self {
            Self::Number => ": usize",
            Self::Byte => ": u8",
            Self::Text => ": String",
            Self::Pair => ": (usize, Option<String>)",
            Self::Unit => ": ()",
            Self::Derived => "",
            Self::List => ": Vec<u8>",
            Self::Closures => ": Vec<impl Fn(usize) -> usize>",
            Self::Chars => ": (core::str::Chars, usize)",
            Self::Display => ": impl core::fmt::Display",
            Self::Iterator => ": impl Iterator<Item = u8>",
            Self::Closure => ": impl Fn(usize) -> usize",
            Self::BoxedClosure => ": Box<dyn Fn() -> usize>",
        }
    }

    /// Rust for a value of this weight.
    fn make(self, weight: &str, is_in_group: bool) -> String {
        match self {
            Self::Number | Self::Display => weight.to_owned(),
            Self::Byte => format!("({weight}).try_into().unwrap()"),
            Self::Text => format!("\"x\".repeat({weight})"),
            Self::Pair => format!("({weight}, Some(String::new()))"),
            Self::Unit => format!("assert!({weight} < 999);"),
            Self::Chars => format!("(\"\".chars(), {weight})"),
            Self::Iterator => format!("core::iter::repeat(Default::default()).take({weight})"),
            Self::Closure if is_in_group => format!("let w = {weight}; move |x: usize| x + w"),
            Self::Closure => format!("let w = {weight}; move |x| x.pow(1) + w"),
            Self::BoxedClosure => format!("let w = {weight}; Box::new(move || w)"),
            Self::Derived | Self::List | Self::Closures => unreachable!(),
        }
    }

    /// Rust for the weight of `value`. It calls methods, for which Rust must know the type by then.
    fn weigh(self, value: &str) -> String {
        match self {
            Self::Number => format!("{value}.pow(1)"),
            Self::Byte => format!("usize::from({value}.pow(1))"),
            Self::Text => format!("{value}.len()"),
            Self::Pair => format!("{value}.0.pow(1)"),
            Self::Unit => format!("{value}.cmp(&()) as usize"),
            Self::Derived => format!("{value}.span().range().len().min(0)"),
            Self::List => format!("{value}.iter().map(|b| usize::from(b.pow(1))).sum::<usize>()"),
            Self::Closures => format!("{value}.iter().map(|f| f(0)).sum::<usize>()"),
            Self::Chars => format!("({value}.0.count() + {value}.1)"),
            Self::Display => format!("{value}.to_string().parse::<usize>().unwrap()"),
            Self::Iterator => {
                format!("{value}.map(|b| usize::from(b.count_zeros() == 8)).sum::<usize>()")
            }
            Self::Closure => format!("{value}(0)"),
            Self::BoxedClosure => format!("{value}()"),
        }
    }

    fn is_opaque(self) -> bool {
        matches!(self, Self::Display | Self::Iterator | Self::Closure | Self::Closures)
    }
}

#[derive(Clone)]
enum Item {
    Token(usize),
    Rule(usize),
    Optional(Box<Item>),
    List(Box<Item>, Repeat),
    Group(Type, Vec<Alternative>),
    /// A group with no action, whose value is a tuple.
    Tuple(Box<[Item; 2]>),
}

#[derive(Clone, Copy)]
enum Repeat {
    Any,
    AtLeastOnce,
    Separated(usize),
}

#[derive(Clone)]
struct Alternative {
    items: Vec<Item>,
    /// What its action adds. With `None` it has no action, and passes on the value of its one rule.
    own_weight: Option<usize>,
    is_fallible: bool,
    /// The position of an item with no label, whose weight does not count.
    ignored: usize,
    /// Rust that adds nothing to its weight, but uses `span` or the context.
    extra: Option<&'static str>,
}

struct Rule {
    ty: Type,
    alternatives: Vec<Alternative>,
    /// Its `precedence` declaration, if it needs one.
    operators: String,
}

pub struct Grammar {
    rules: Vec<Rule>,
    option: &'static str,
}

pub struct Sentence {
    pub text: String,
    pub weight: usize,
}

/// Token 0 may start any alternative, which is what makes rules get inlined.
struct Maker {
    rng: Rng,
    types: Vec<Type>,
    tokens: usize,
    /// The groups at the top of the alternatives so far. Equal ones are read once.
    groups: Vec<Item>,
}

impl Maker {
    fn fresh(&mut self) -> Item {
        self.tokens += 1;
        Item::Token(self.tokens)
    }

    /// One of the later rules, or a token. A derived type can hold no `impl`.
    fn callee(&mut self, rule: usize) -> Item {
        let fits =
            |&other: &usize| self.types[rule] != Type::Derived || !self.types[other].is_opaque();
        let later: Vec<_> = (rule + 1..self.types.len()).filter(fits).collect();
        self.rng.choice(later).map_or_else(|| self.fresh(), Item::Rule)
    }

    fn alternative(&mut self, items: Vec<Item>) -> Alternative {
        Alternative {
            items,
            own_weight: Some(self.rng.usize(1..9)),
            is_fallible: self.rng.u8(..8) == 0,
            ignored: self.rng.usize(..12),
            extra: ["span.range().len().min(0)", "zero.pow(1)"].get(self.rng.usize(..12)).copied(),
        }
    }

    fn group(&mut self, rule: usize, ty: Type, depth: usize) -> Item {
        let count = if ty == Type::Closure { 1 } else { self.rng.usize(1..3) };
        let alternatives = (0..count).map(|_| {
            let mut items = vec![self.fresh()];
            if depth < 2 && self.rng.u8(..3) == 0 {
                items.extend([self.item(rule, depth + 1), self.fresh()]);
            }
            self.alternative(items)
        });
        Item::Group(ty, alternatives.collect())
    }

    fn item(&mut self, rule: usize, depth: usize) -> Item {
        let inner = match self.rng.u8(..8) {
            0 => self.fresh(),
            1..4 if self.types[rule] != Type::Derived => {
                let known =
                    self.rng.choice(&self.groups).filter(|_| depth == 0 && self.rng.u8(..3) == 0);
                let ty = TYPES[self.rng.usize(..OF_GROUPS)];
                let group = known.cloned().unwrap_or_else(|| self.group(rule, ty, depth));
                self.groups.extend((depth == 0).then(|| group.clone()));
                group
            }
            4 if self.types[rule] != Type::Derived && depth < 2 => {
                let first = self.group(rule, Type::Text, 2);
                Item::Tuple(Box::new([first, self.item(rule, 2)]))
            }
            _ => self.callee(rule),
        };
        let repeat = match self.rng.u8(..8) {
            0 | 1 => return Item::Optional(Box::new(inner)),
            2 | 3 => Repeat::Any,
            4 if self.rng.bool() => Repeat::AtLeastOnce,
            4 => {
                self.tokens += 1;
                Repeat::Separated(self.tokens)
            }
            _ => return inner,
        };
        Item::List(Box::new(inner), repeat)
    }

    fn rule(&mut self, rule: usize) -> Rule {
        let ty = self.types[rule];
        if matches!(ty, Type::List | Type::Closures) {
            let element = if ty == Type::List { Type::Byte } else { Type::Closure };
            let list = Item::List(Box::new(self.group(rule, element, 1)), Repeat::Any);
            return Rule {
                ty,
                alternatives: vec![self.alternative(vec![list])],
                operators: String::new(),
            };
        }
        let count =
            if ty == Type::Closure { 1 } else { self.rng.usize(1..4) + usize::from(rule == 0) };
        let (mut alternatives, mut operators) = (Vec::new(), String::new());
        for index in 0..count {
            let this = Item::Rule(rule);
            let mut passes_on = false;
            let items = match self.rng.u8(..if index == 0 { 7 } else { 12 }) {
                0 | 1 => vec![self.item(rule, 0), Item::Token(0), self.fresh()],
                2 => vec![self.callee(rule), self.fresh(), self.item(rule, 0), self.fresh()],
                3 => vec![Item::Token(0), self.fresh()],
                4 if rule > 0 && self.rng.bool() => {
                    vec![self.item(rule, 0), Item::Token(0), self.item(rule, 0)]
                }
                4 => vec![Item::Token(0), self.item(rule, 0), self.fresh()],
                5 => vec![self.fresh(), self.item(rule, 0), self.fresh()],
                6 if self.rng.u8(..3) == 0 => {
                    let same = (rule + 1..self.types.len())
                        .find(|&other| self.types[other] == ty && !ty.is_opaque());
                    passes_on = same.is_some();
                    vec![same.map_or(Item::Token(0), Item::Rule), self.fresh()]
                }
                6 if rule > 0 && self.rng.bool() => vec![Item::Token(0)],
                6 => vec![self.item(rule, 0), self.fresh()],
                7 => vec![this, self.fresh(), self.item(rule, 0), self.fresh()],
                8 => vec![self.item(rule, 0), self.fresh(), this],
                9 => {
                    passes_on = self.rng.bool();
                    vec![self.fresh(), this, self.fresh()]
                }
                11 if operators.is_empty() && self.rng.bool() => {
                    let operator = self.fresh();
                    operators = format!("precedence r{rule} {{ left 't{}'; }}", self.tokens);
                    vec![this.clone(), operator, this]
                }
                // Left recursion through the rule before, if that starts with this one.
                10 if rule > 1 && (ty != Type::Derived || !self.types[rule - 1].is_opaque()) => {
                    vec![Item::Rule(rule - 1), self.fresh()]
                }
                _ => vec![self.callee(rule), self.fresh()],
            };
            let mut alternative = self.alternative(items);
            alternative.own_weight.take_if(|_| passes_on);
            alternatives.push(alternative);
        }
        Rule { ty, alternatives, operators }
    }
}

impl Grammar {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let others: Vec<_> =
            (0..rng.usize(2..5)).map(|_| TYPES[rng.usize(..TYPES.len())]).collect();
        let option = OPTIONS.get(rng.usize(..4 * OPTIONS.len())).copied().unwrap_or_default();
        let mut maker = Maker {
            rng,
            types: [vec![Type::Number], others].concat(),
            tokens: 0,
            groups: Vec::new(),
        };
        Self { rules: (0..maker.types.len()).map(|rule| maker.rule(rule)).collect(), option }
    }

    /// The entry point is `r0`, and gives a `usize`. The context must be 0.
    pub fn text(&self) -> String {
        let rule = |(index, Rule { ty, alternatives, operators }): (usize, &Rule)| {
            let all: Vec<_> =
                alternatives.iter().map(|one| self.alternative(one, *ty, false)).collect();
            format!("r{index}{}\n    = {}; {operators}\n", ty.declaration(), all.join("\n    | "))
        };
        let rules: String = self.rules.iter().enumerate().map(rule).collect();
        format!("{} option derive = []; context zero: usize; skip / +/;\n{rules}", self.option)
    }

    fn alternative(&self, alternative: &Alternative, ty: Type, is_in_group: bool) -> String {
        let items = alternative.items.iter();
        let Some(own) = alternative
            .own_weight
            .filter(|_| !matches!(ty, Type::Derived | Type::List | Type::Closures))
        else {
            return items.map(|item| self.item(item)).collect::<Vec<_>>().join(" ");
        };
        let (mut text, mut weights) = (Vec::new(), vec![format!("{own}_usize")]);
        for (position, (item, label)) in items.zip(["a", "b", "c", "d"]).enumerate() {
            if matches!(item, Item::Token(_)) || position == alternative.ignored {
                text.push(self.item(item));
            } else {
                text.push(format!("{label}:{}", self.item(item)));
                weights.push(self.weigh(item, label));
            }
        }
        weights.extend(alternative.extra.map(str::to_owned));
        let sum = format!("({}) % {MODULUS}", weights.join(" + "));
        let value = ty.make(if weights.len() == 1 { &weights[0] } else { &sum }, is_in_group);
        // In a `Result`, a closure would not get the types of its parameters.
        if alternative.is_fallible && !matches!(ty, Type::Closure | Type::BoxedClosure) {
            format!("{} =>? {{ Ok::<_, String>({{ {value} }}) }}", text.join(" "))
        } else {
            format!("{} => {{ {value} }}", text.join(" "))
        }
    }

    fn item(&self, item: &Item) -> String {
        match item {
            Item::Token(token) => format!("'t{token}'"),
            Item::Rule(rule) => format!("r{rule}"),
            Item::Optional(inner) => format!("{}?", self.item(inner)),
            Item::List(inner, Repeat::Any) => format!("{}*", self.item(inner)),
            Item::List(inner, Repeat::AtLeastOnce) => format!("{}+", self.item(inner)),
            Item::List(inner, Repeat::Separated(token)) => {
                format!("{}* % 't{token}'", self.item(inner))
            }
            Item::Group(ty, alternatives) => {
                let all: Vec<_> =
                    alternatives.iter().map(|one| self.alternative(one, *ty, true)).collect();
                format!("({})", all.join(" | "))
            }
            Item::Tuple(parts) => format!("({} {})", self.item(&parts[0]), self.item(&parts[1])),
        }
    }

    fn weigh(&self, item: &Item, value: &str) -> String {
        match item {
            Item::Token(_) => format!("{value}.text().len().min(0)"),
            Item::Rule(rule) => self.rules[*rule].ty.weigh(value),
            Item::Group(ty, _) => ty.weigh(value),
            Item::Optional(inner) => format!("{value}.map_or(0, |v| {})", self.weigh(inner, "v")),
            Item::List(inner, _) => {
                format!("{value}.into_iter().map(|v| {}).sum::<usize>()", self.weigh(inner, "v"))
            }
            Item::Tuple(parts) => match &**parts {
                // A literal is no part of a tuple.
                [first, Item::Token(_)] => self.weigh(first, value),
                [first, second] => {
                    let (first, second) = (self.weigh(first, "p"), self.weigh(second, "q"));
                    format!("({{ let (p, q) = {value}; {first} + {second} }})")
                }
            },
        }
    }

    /// Whether a table may group a sentence otherwise than it was derived, and so change its weight.
    pub fn has_operators(&self) -> bool {
        self.rules.iter().any(|rule| !rule.operators.is_empty())
    }

    /// `None` if it grew too deep.
    pub fn sentence(&self, rng: &mut Rng) -> Option<Sentence> {
        let mut text = String::new();
        let weight = self.derive(&Item::Rule(0), rng, &mut text, 0)?;
        Some(Sentence { text, weight })
    }

    /// Gives the weight of what it adds to `text`.
    fn derive(&self, item: &Item, rng: &mut Rng, text: &mut String, depth: usize) -> Option<usize> {
        let (ty, alternatives) = match item {
            _ if depth > 12 || text.len() > 400 => return None,
            Item::Token(token) => {
                text.extend(["t", &token.to_string(), " "]);
                return Some(0);
            }
            Item::Optional(_) if rng.bool() => return Some(0),
            Item::Optional(inner) => return self.derive(inner, rng, text, depth),
            Item::Tuple(parts) => {
                return parts.iter().map(|part| self.derive(part, rng, text, depth)).sum();
            }
            Item::List(inner, repeat) => {
                let count = rng.usize(usize::from(matches!(repeat, Repeat::AtLeastOnce))..3);
                let element = |index| {
                    if let (Repeat::Separated(token), 1..) = (repeat, index) {
                        self.derive(&Item::Token(*token), rng, text, depth)?;
                    }
                    self.derive(inner, rng, text, depth)
                };
                return (0..count).map(element).sum();
            }
            Item::Rule(rule) => (self.rules[*rule].ty, &self.rules[*rule].alternatives),
            Item::Group(ty, alternatives) => (*ty, alternatives),
        };
        let Alternative { items, own_weight, ignored, .. } =
            &alternatives[rng.usize(..alternatives.len())];
        let weights = items.iter().map(|item| self.derive(item, rng, text, depth + 1));
        let weights = weights.collect::<Option<Vec<_>>>()?;
        let sum: usize = weights.iter().sum();
        Some(match (ty, own_weight) {
            (Type::Unit | Type::Derived, _) => 0,
            (Type::List | Type::Closures, _) | (_, None) => sum,
            (_, Some(own)) => (sum - weights.get(*ignored).unwrap_or(&0) + own) % MODULUS,
        })
    }
}
