//! Trees of the grammar as written, and what a parser shows of them.

use std::ops::Range;
use std::rc::Rc;

use crate::property::input::Input;
use crate::property::token::Token;

/// An alternative of a written rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub rule: usize,
    pub alternative: usize,
}

/// How a node's value is made from those of the children at these positions.
pub enum Meaning {
    /// A logged action.
    Action(Vec<usize>),
    /// The only value, or a tuple of them.
    Default(Vec<usize>),
    Option,
    /// Joins the values of items and of shorter lists.
    Items(Vec<usize>),
    List,
}

pub struct Build {
    /// Groups, options and lists have none.
    pub origin: Option<Origin>,
    /// Its position among the alternatives of its rule or group. An option that is there comes first.
    pub choice: usize,
    pub meaning: Meaning,
}

/// The top of a tree. It has several nodes where rules were written out in their caller.
#[derive(Clone)]
pub enum Shape {
    Hole,
    Node(Rc<Build>, Vec<Shape>),
}

pub struct Tree {
    /// Positions of tokens.
    pub span: Range<usize>,
    pub content: Content,
}

pub enum Content {
    /// What the token was read as.
    Leaf(Token),
    Node(Rc<Build>, Vec<Rc<Tree>>),
}

impl Shape {
    /// Puts `parts` into the holes, from the left.
    pub fn nest(&self, parts: &mut dyn Iterator<Item = Self>) -> Self {
        match self {
            Self::Hole => parts.next().unwrap(),
            Self::Node(build, inner) => {
                Self::Node(build.clone(), inner.iter().map(|shape| shape.nest(parts)).collect())
            }
        }
    }

    /// The tree that starts at `from` and has `parts` in its holes.
    pub fn fill(&self, from: usize, parts: &mut dyn Iterator<Item = Rc<Tree>>) -> Rc<Tree> {
        let Self::Node(build, inner) = self else { return parts.next().unwrap() };
        let mut children = Vec::new();
        let mut to = from;
        for shape in inner {
            let child = shape.fill(to, parts);
            to = child.span.end;
            children.push(child);
        }
        Rc::new(Tree { span: from..to, content: Content::Node(build.clone(), children) })
    }
}

impl Tree {
    pub fn leaf(kind: Token, position: usize) -> Self {
        Self { span: position..position + 1, content: Content::Leaf(kind) }
    }

    /// What the typed grammar's actions give, and then their order.
    pub fn value(&self, input: &Input) -> String {
        let mut actions = Vec::new();
        let value = self.evaluate(input, &mut actions);
        format!("{value} by {}", actions.join(" "))
    }

    fn evaluate(&self, input: &Input, actions: &mut Vec<String>) -> String {
        let (build, children) = match &self.content {
            Content::Leaf(Token::NAME) => return format!("N:{}", self.text(input)),
            Content::Leaf(_) => return self.text(input).to_owned(),
            Content::Node(build, children) => (build, children),
        };
        let values: Vec<_> = children.iter().map(|child| child.evaluate(input, actions)).collect();
        let join = |positions: &[usize]| {
            positions.iter().map(|&index| values[index].as_str()).collect::<Vec<_>>().join(",")
        };
        match &build.meaning {
            Meaning::Action(shown) => {
                let name = match build.origin {
                    Some(Origin { rule, alternative }) => format!("r{rule}.{alternative}"),
                    None => "group".to_owned(),
                };
                actions.push(format!("{name}@{:?}", input.bytes(&self.span)));
                format!("{}({})", actions[actions.len() - 1], join(shown))
            }
            Meaning::Default(kept) if kept.len() != 1 => format!("<{}>", join(kept)),
            Meaning::Default(kept) | Meaning::Items(kept) => join(kept),
            Meaning::Option => format!("?{}", values.concat()),
            Meaning::List => format!("[{}]", values.first().map_or("", String::as_str)),
        }
    }

    fn text(&self, input: &Input) -> &'static str {
        input.tokens[self.span.start].text()
    }

    /// The tree as `ll1 parse` prints it.
    pub fn outline(&self, input: &Input) -> String {
        let mut lines = String::new();
        self.write_outline(input, 0, &mut lines);
        lines
    }

    fn write_outline(&self, input: &Input, depth: usize, lines: &mut String) {
        let indent = "  ".repeat(depth);
        match &self.content {
            Content::Leaf(kind) => {
                let kind = if *kind == Token::NAME { "N " } else { "" };
                *lines += &format!("{indent}{kind}\"{}\"\n", self.text(input));
            }
            Content::Node(build, children) => {
                let mut inner = String::new();
                for child in children {
                    child.write_outline(
                        input,
                        depth + usize::from(build.origin.is_some()),
                        &mut inner,
                    );
                }
                if let Some(Origin { rule, .. }) = build.origin {
                    let empty = if inner.is_empty() { " ε" } else { "" };
                    *lines += &format!("{indent}r{rule}{empty}\n");
                }
                *lines += &inner;
            }
        }
    }

    /// Visits the nodes of written rules, parents first.
    pub fn visit(&self, visitor: &mut dyn FnMut(Origin, &Range<usize>)) {
        if let Content::Node(build, children) = &self.content {
            if let Some(origin) = build.origin {
                visitor(origin, &self.span);
            }
            children.iter().for_each(|child| child.visit(visitor));
        }
    }

    /// Its choices from left to right, by which `ordered` takes the least. Left recursion is a loop.
    pub fn choices(&self) -> Vec<usize> {
        let mut choices = Vec::new();
        self.add_choices(&mut choices);
        choices
    }

    fn add_choices(&self, choices: &mut Vec<usize>) {
        let (mut first, mut turns) = (self, Vec::new());
        while let Some(inner) = first.left_operand() {
            turns.push(first);
            first = inner;
        }
        let Content::Node(build, _) = &self.content else { return };
        let is_list = matches!(build.meaning, Meaning::Items(_));
        for (tree, skipped) in
            [(first, 0)].into_iter().chain(turns.into_iter().rev().map(|turn| (turn, 1)))
        {
            let Content::Node(build, children) = &tree.content else { continue };
            choices.push(match build.meaning {
                Meaning::List => usize::from(children.is_empty()),
                _ => build.choice,
            });
            children[skipped..].iter().for_each(|child| child.add_choices(choices));
            if let (Meaning::List, [_, _trailing]) = (&build.meaning, &children[..]) {
                choices.pop();
                choices.push(usize::MAX - 1);
            }
        }
        choices.extend((is_list || build.origin.is_some()).then_some(usize::MAX));
    }

    /// The first child, if that is the same rule, or the same list less its last item.
    fn left_operand(&self) -> Option<&Self> {
        let Content::Node(build, children) = &self.content else { return None };
        let Content::Node(inner, _) = &children.first()?.content else { return None };
        let is_same = match (build.origin, inner.origin) {
            (Some(own), Some(other)) => own.rule == other.rule,
            _ => matches!((&build.meaning, &inner.meaning), (Meaning::Items(_), Meaning::Items(_))),
        };
        is_same.then(|| &*children[0])
    }

    /// For each token, where the innermost rule starts that holds it and the token before.
    /// The tree that gives each tail to the nearest has the greatest.
    pub fn nearness(&self) -> Vec<usize> {
        let mut starts = vec![0; self.span.end];
        self.visit(&mut |_, span| {
            span.clone().skip(1).for_each(|token| starts[token] = span.start)
        });
        starts
    }
}
