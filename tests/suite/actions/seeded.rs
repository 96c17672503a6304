//! Awkward actions in rewritten rules, against the same grammar with each action as a plain function.

use std::fmt::Write;

use fastrand::Rng;

use crate::support::{Crate, generate, setting};

const GRAMMARS_PER_COMPILE: u64 = 10;

/// `A` and `B` are labels, and `@` is an action. A group's action is `%`.
const RULES: &str = "
    pub top: V = A:sum ';' B:stat @;
    sum: V = A:sum '+' B:list @ | A:sum '.' B:word @ | list;
    list: V = A:exp ',' B:list @ | exp;
    precedence exp { left '*'; prefix '-'; right '^'; }
    exp: V = A:exp '*' B:exp @ | A:exp '^' B:exp @ | '-' A:word ':' B:exp @ | atom;
    atom: V = word | '(' A:sum '|' B:word ')' @ | '[' A:word B:GROUP ']' @;
    stat: V = A:call '!' B:word @ | A:assign '?' B:word @ | '<' A:call '>' B:word @ | '<' A:assign '<' B:word @;
    call: V = A:word '=' B:word @ | '#' A:word B:GROUP @;
    assign: V = A:word '=' B:word @ | '#' A:word B:GROUP @;
";
const GROUP: &str = "(A:word B:word %)";

const LABELS: [&str; 12] = [
    "left",
    "right",
    "next",
    "result",
    "parser",
    "min_level",
    "start",
    "pending",
    "item",
    "word",
    "open",
    "exp",
];

/// Each may be an action or a function's body. `$a` and `$b` are the labels.
const BODIES: [&str; 14] = [
    "$a + $b",
    "join($b, $a)",
    "$a",
    "$b",
    "log.make(\"new\")",
    "log.make(&$a.text)",
    "log.note(&$b.text); $a",
    "if $a.text.len() % 2 == 0 { return $b; } join($a, $b)",
    "leave!($b)",
    "pick!{ $b: $a }",
    "let $a = $b; $a",
    "for _ in 0..3 { if $a.text.len() > 2 { break; } log.note(\"turn\"); } $b",
    "fn join(one: V, _: V) -> V { one } join($b, $a)",
    "log.make(&format!(\"{}{}\", $b.text, span.range().len()))",
];
const COUNTING: &str =
    "static COUNT: Count = Count::new(0); log.make(&COUNT.fetch_add(1, Relaxed).to_string())";

const SUPPORT: &str = r#"
    #![allow(warnings, clippy::all, clippy::pedantic)]
    use std::{cell::RefCell, rc::Rc};
    pub use std::sync::atomic::{AtomicU32 as Count, Ordering::Relaxed};
    macro_rules! leave { ($value:expr) => { return $value } }
    macro_rules! pick { ($key:ident: $other:expr) => { $key } }
    #[derive(Clone, Default)]
    pub struct Log(Rc<RefCell<Vec<String>>>);
    pub struct V { pub text: String, log: Log }
    impl Log {
        pub fn note(&self, text: &str) { self.0.borrow_mut().push(text.to_owned()) }
        pub fn make(&self, text: &str) -> V { self.note(text); V { text: text.to_owned(), log: self.clone() } }
    }
    impl Drop for V { fn drop(&mut self) { self.log.note(&format!("drop {}", self.text)) } }
    impl std::ops::Add for V { type Output = V; fn add(self, other: V) -> V { join(self, other) } }
    pub fn join(one: V, other: V) -> V { one.log.make(&format!("({} {})", one.text, other.text)) }
    fn trace<E>(parse: fn(&str, &mut Log) -> Result<V, E>, input: &str) -> (Option<String>, Vec<String>) {
        let mut log = Log::default();
        let text = parse(input, &mut log).ok().map(|value| value.text.clone());
        let events = if text.is_some() { log.0.take() } else { Vec::new() };
        (text, events)
    }
    const INPUTS: [&str; 10] = [
        "a; b = c ! d", "a + b . c + d; < e = f > g", "a, bb, c * d; e = f ? g", "a * b ^ c ^ d * e; < f = g < h",
        "- aa : b * c + (d, e | f); g = h ! i", "[a b c] . d + [ee f g]; < h = i > j", "(a | b; c = d ! e",
        "a; # b c d ! e", "a; < # b c d > e", "a; # b c d ? e",
    ];
"#;

/// One grammar in both forms, and the functions of the second.
#[derive(Default)]
struct Pair {
    awkward: String,
    reference: String,
    functions: String,
    count: usize,
}

impl Pair {
    fn new(seed: u64) -> Self {
        let start = "use crate::{Count, Log, Relaxed, V, join}; context log: Log; skip / +/; token W = /[a-z]+/;";
        let mut pair =
            Self { awkward: start.to_owned(), reference: start.to_owned(), ..Self::default() };
        pair.add_rules(RULES, &mut Rng::with_seed(seed));
        pair.add("word: V = w:W => { log.make(w.text()) };");
        pair
    }

    fn add(&mut self, text: &str) {
        self.awkward.push_str(text);
        self.reference.push_str(text);
    }

    fn add_rules(&mut self, rules: &str, rng: &mut Rng) {
        for part in rules.split_inclusive(['@', '%']) {
            let mut labels = LABELS;
            rng.shuffle(&mut labels);
            let text = part
                .replace("A:", &format!("{}:", labels[0]))
                .replace("B:", &format!("{}:", labels[1]));
            let items = text.trim_end_matches(['@', '%']);
            let (before, after) = items
                .split_once("GROUP")
                .map_or((items, None), |(before, after)| (before, Some(after)));
            self.add(before);
            if let Some(after) = after {
                self.add_rules(GROUP, rng);
                self.add(after);
            }
            if items != text {
                let body =
                    if rng.u8(..8) == 0 { COUNTING } else { BODIES[rng.usize(..BODIES.len())] };
                self.add_action(body, [labels[0], labels[1]], rng.u8(..4) == 0);
            }
        }
    }

    fn add_action(&mut self, body: &str, [one, other]: [&str; 2], may_fail: bool) {
        let (body, name) =
            (body.replace("$a", one).replace("$b", other), format!("plain_{}", self.count));
        self.count += 1;
        if may_fail && !body.contains("return") && !body.contains("leave!") {
            let (statements, value) = body
                .rsplit_once("; ")
                .filter(|_| !body.contains('{'))
                .map_or((String::new(), &*body), |(first, last)| (format!("{first};"), last));
            write!(self.awkward, "=>? {{ {statements} Ok::<V, String>({{ {value} }}) }}").unwrap();
        } else {
            write!(self.awkward, "=> {{ {body} }}").unwrap();
        }
        write!(self.reference, "=> {{ {name}({one}, {other}, span, log) }}").unwrap();
        writeln!(
            self.functions,
            "fn {name}({one}: V, {other}: V, span: Span, log: &mut Log) -> V {{ {body} }}"
        )
        .unwrap();
    }
}

#[test]
fn awkward_actions_do_what_plain_functions_do() {
    let (first, count) =
        (setting("LL1_SEED", 0), setting("LL1_ACTION_GRAMMARS", GRAMMARS_PER_COMPILE));
    let seeds: Vec<_> = (first..first + count).collect();
    for seeds in seeds.chunks(GRAMMARS_PER_COMPILE as usize) {
        let (mut user, mut modules, mut checks) = (Crate::new(), String::new(), String::new());
        for &seed in seeds {
            let Pair { awkward, reference, functions, .. } = Pair::new(seed);
            user.write(&format!("awkward_{seed}.rs"), generate(&awkward));
            user.write(&format!("reference_{seed}.rs"), generate(&reference) + &functions);
            write!(modules, "mod awkward_{seed}; mod reference_{seed};").unwrap();
            write!(checks, "let found = trace(awkward_{seed}::parse_top, input); accepted += usize::from(found.0.is_some());
                assert_eq!(found, trace(reference_{seed}::parse_top, input), \"seed {seed}: {{input}}\");").unwrap();
        }
        let main = format!(
            "{SUPPORT}{modules} fn main() {{ let mut accepted = 0; for input in INPUTS {{ {checks} }} print!(\"{{accepted}}\"); }}"
        );
        assert_eq!(user.run(&main, ""), (9 * seeds.len()).to_string());
    }
}
