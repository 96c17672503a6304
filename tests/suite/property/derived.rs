//! Holds a compiled parser's derived tree against the oracle's, node by node.
//!
//! The driver prints a rule's node as `( r1 2 0..5 [ … ] [ … ] )`: the rule, its alternative, its
//! span, and each field. A token is its offset, after `N` if it is a name. Groups, options and lists
//! show only what they hold.

use std::iter::Peekable;
use std::ops::Range;
use std::rc::Rc;
use std::slice::Iter;

use syn::{Fields, Item};

use super::input::Input;
use super::oracle::tree::{Content, Tree};
use super::token::Token;

/// Stands for the alternative of a rule that only spells a list, whose nodes are made one.
const LIST: &str = "list";

/// For each type in the parser's `ast`, the driver's `Outline`.
pub fn printers(module: &str, parser: &str) -> String {
    let items = syn::parse_file(parser).unwrap().items.into_iter().find_map(|item| match item {
        Item::Mod(inner) if inner.ident == "ast" => Some(inner.content?.1),
        _ => None,
    });
    let items = items.unwrap();
    let derefs = |name: &syn::Ident| {
        items.iter().any(|item| {
            matches!(item, Item::Impl(block)
                if block.trait_.as_ref().is_some_and(|(path, ..)| path.segments.last().unwrap().ident == "Deref")
                && matches!(&*block.self_ty, syn::Type::Path(ty) if ty.path.segments[0].ident == *name))
        })
    };
    let printer = |item: &Item| {
        let (name, generics, arms) = match item {
            Item::Struct(one) => {
                let alternative = if derefs(&one.ident) { LIST } else { "0" };
                (&one.ident, &one.generics, arm(&one.ident, "Self", alternative, &one.fields))
            }
            Item::Enum(one) => {
                let arms = one.variants.iter().enumerate().map(|(index, variant)| {
                    let path = format!("Self::{}", variant.ident);
                    arm(&one.ident, &path, &index.to_string(), &variant.fields)
                });
                (&one.ident, &one.generics, arms.collect())
            }
            _ => return None,
        };
        let lifetime = if generics.params.is_empty() { "" } else { "<'_>" };
        Some(format!(
            "#[allow(clippy::match_same_arms)] impl Outline for {module}::ast::{name}{lifetime} {{\n\
                fn outline(&self) -> String {{ match self {{ {arms} }} }}\n\
            }}\n"
        ))
    };
    items.iter().filter_map(printer).collect()
}

fn arm(ty: &syn::Ident, path: &str, alternative: &str, fields: &Fields) -> String {
    let (mut patterns, mut values) = (String::new(), String::new());
    for (index, member) in fields.members().enumerate() {
        let member = quote::quote!(#member).to_string();
        if member != "span" {
            patterns += &format!("{member}: value_{index}, ");
            values += &format!("value_{index}, ");
        }
    }
    let text = match ty.to_string().strip_prefix('R').map(str::parse::<usize>) {
        Some(Ok(rule)) => {
            format!("node(\"r{rule} {alternative}\", self.span().range(), &[{values}])")
        }
        _ => format!("group(&[{values}])"),
    };
    format!("{path} {{ {patterns} .. }} => {text},\n")
}

enum Value {
    Token { offset: usize, is_name: bool },
    Node(Node),
}

struct Node {
    rule: usize,
    /// `None` for a list.
    alternative: Option<usize>,
    span: Range<usize>,
    fields: Vec<Vec<Value>>,
}

type Values<'a> = Peekable<Iter<'a, Value>>;

/// Up to a `]` or the end.
fn read_values<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Vec<Value>> {
    let mut values = Vec::new();
    while let Some(word) = words.next().filter(|&word| word != "]") {
        if word != "(" {
            let offset = word.trim_start_matches('N').parse().ok()?;
            values.push(Value::Token { offset, is_name: word.starts_with('N') });
            continue;
        }
        let rule = words.next()?.strip_prefix('r')?.parse().ok()?;
        let alternative = words.next()?.parse().ok();
        let (start, end) = words.next()?.split_once("..")?;
        let (span, mut fields) = (start.parse().ok()?..end.parse().ok()?, Vec::new());
        while words.next()? == "[" {
            fields.push(read_values(words)?);
        }
        values.push(Value::Node(Node { rule, alternative, span, fields }));
    }
    Some(values)
}

/// Whether `printed` is the derived form of `tree`.
pub fn is_form_of(printed: &str, tree: &Rc<Tree>, input: &Input) -> bool {
    let values = read_values(&mut printed.split_whitespace());
    let matcher = Matcher { input, list: None };
    values.is_some_and(|values| matcher.is_whole(&values, std::slice::from_ref(tree)))
}

#[derive(Clone, Copy)]
struct Matcher<'a> {
    input: &'a Input,
    /// The rule whose list is being matched.
    list: Option<usize>,
}

impl Matcher<'_> {
    fn is_whole(self, values: &[Value], trees: &[Rc<Tree>]) -> bool {
        let mut values = values.iter().peekable();
        trees.iter().all(|tree| self.take(&mut values, tree)) && values.peek().is_none()
    }

    /// Takes the values that stand for `tree`. A derived type may drop a literal, and nothing else.
    fn take(self, values: &mut Values<'_>, tree: &Tree) -> bool {
        let bytes = self.input.bytes(&tree.span);
        let (build, children) = match &tree.content {
            Content::Leaf(kind) => {
                let is_it = |value: &&Value| {
                    matches!(value, Value::Token { offset, is_name }
                        if *offset == bytes.start && *is_name == (*kind == Token::NAME))
                };
                return values.next_if(is_it).is_some() || *kind != Token::NAME;
            }
            Content::Node(build, children) => (build, children),
        };
        let rule = build.origin.map(|origin| origin.rule);
        let is_it = |value: &&Value| matches!(value, Value::Node(node) if Some(node.rule) == rule && node.span == bytes);
        match values.next_if(is_it) {
            Some(Value::Node(node)) if node.alternative.is_none() => {
                let items = node.fields.first().map_or(&[][..], Vec::as_slice);
                Self { list: rule, ..self }.is_whole(items, children)
            }
            Some(Value::Node(node)) => {
                node.alternative == Some(build.choice)
                    && Self { list: None, ..self }.has_fields(&node.fields, children)
            }
            _ => {
                (rule.is_none() || rule == self.list)
                    && children.iter().all(|child| self.take(values, child))
            }
        }
    }

    /// Each field holds one item, or the two of `x ("," x)*`. An item with no field is all literals.
    fn has_fields(self, fields: &[Vec<Value>], items: &[Rc<Tree>]) -> bool {
        let Some((field, later)) = fields.split_first() else { return self.is_whole(&[], items) };
        let takes = |count: usize| {
            items.split_at_checked(count).is_some_and(|(own, rest)| {
                self.is_whole(field, own) && self.has_fields(later, rest)
            })
        };
        let skips = |(first, rest): (&Rc<Tree>, _)| {
            self.is_whole(&[], std::slice::from_ref(first)) && self.has_fields(fields, rest)
        };
        takes(1) || takes(2) || items.split_first().is_some_and(skips)
    }
}
