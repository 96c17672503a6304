//! The tree of the grammar as written, made by running the builds that rewriting carried along.

use std::io::{self, Write};

use ll1_grammar::check::{RuleId, TokenId};
use ll1_grammar::source::Span;
use ll1_grammar::tree::{BuildKind, Recursion};
use ll1_grammar::words::text;
use ll1_program::{Deed, Depths, Op};

use crate::audit::view::View;

/// Deeper lines show their depth as a number, so that output stays in proportion.
const MOST_INDENTS: usize = 100;

/// Nodes refer to each other by index, so that no depth is too great to drop.
pub struct ParseTree<'a> {
    view: &'a View,
    nodes: Vec<Node>,
    stack: Vec<Value>,
    depths: Depths,
    /// The greatest depth of a derived tree so far, as a generated parser counts it.
    pub depth: usize,
}

enum Node {
    Token(TokenId, Span),
    Rule(RuleId, Vec<usize>),
}

/// Groups, options and lists have no node, so a value is a run of siblings.
#[derive(Default)]
struct Value {
    nodes: Vec<usize>,
    /// In a list, where each item ends and where each separator does.
    item_ends: Vec<usize>,
    separator_ends: Vec<usize>,
    /// What tail recursion saved: the kind of call, and its values.
    saved: Vec<(usize, Vec<Value>)>,
    start: usize,
    depth: usize,
}

impl<'a> ParseTree<'a> {
    pub fn new(view: &'a View) -> Self {
        let depths = Depths::new(view.grammar(), &view.compiled.tree, &view.compiled.program);
        Self { view, nodes: Vec::new(), stack: Vec::new(), depths, depth: 0 }
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn push_token(&mut self, token: TokenId, span: Span) {
        let nodes = vec![self.add(Node::Token(token, span))];
        self.stack.push(Value { nodes, start: span.start, ..Value::default() });
    }

    /// Where the value starts that lies under `under` others.
    pub fn start_of(&self, under: usize) -> Option<usize> {
        self.stack.iter().rev().nth(under).map(|value| value.start)
    }

    /// `here` is where the current token starts.
    pub fn apply(&mut self, Deed { op, under }: Deed, here: usize) {
        let (tree, program) = (&self.view.compiled.tree, &self.view.compiled.program);
        let above = self.stack.split_off(self.stack.len() - under);
        let operands = self.stack.split_off(self.stack.len() - op.arity(tree));
        let mut depth = operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        let mut operands = operands.into_iter();
        let start = above.first().map_or(here, |next| next.start);
        let mut value = operands.next().unwrap_or(Value { start, ..Value::default() });
        match op {
            Op::Save { frame, .. } => value.saved.push((frame, operands.collect())),
            Op::Unwind(fold) => {
                self.stack.extend(operands);
                while let Some((frame, saved)) = value.saved.pop() {
                    let top = self.stack.len() - 1;
                    self.stack.splice(top..top, saved);
                    program[fold][frame].ops.iter().for_each(|op| self.apply(op.now(), start));
                }
                value = self.stack.pop().unwrap_or_default();
                depth = value.depth;
            }
            Op::Prepend { is_item } => {
                let (mut list, shift) = (operands.next().unwrap_or_default(), value.nodes.len());
                if is_item { &mut list.item_ends } else { &mut list.separator_ends }.insert(0, 0);
                [value.item_ends, value.separator_ends] = [list.item_ends, list.separator_ends]
                    .map(|ends| ends.iter().map(|end| end + shift).collect());
                value.nodes.extend(list.nodes);
            }
            _ => value.nodes.extend(operands.flat_map(|operand| operand.nodes)),
        }
        match op {
            Op::Push(_) => value.item_ends.push(value.nodes.len()),
            Op::Discard | Op::Separate => value.separator_ends.push(value.nodes.len()),
            Op::AsName(name) => {
                if let Node::Token(token, _) = &mut self.nodes[value.nodes[0]] {
                    *token = name;
                }
            }
            Op::Build(build) => {
                if matches!(tree[build].kind, BuildKind::Node { node, variant } if self.depths.counts(tree, node, variant))
                {
                    depth = depth.max(1) + 1;
                }
                value = tree[build].rule.iter().fold(value, |value, &rule| self.rule(rule, value))
            }
            _ => {}
        }
        (value.depth, self.depth) = (depth, self.depth.max(depth));
        self.stack.extend(op.has_value().then_some(value).into_iter().chain(above));
    }

    /// A list that the rule spells by recursion is read flat, and nested again here.
    fn rule(&mut self, rule: RuleId, value: Value) -> Value {
        let (tree, sets) = (&self.view.compiled.tree, &self.view.compiled.checked.sets);
        let Value { mut nodes, item_ends, separator_ends, start, .. } = value;
        let is_nullable = sets.nullable[rule.0];
        match tree.rule_nodes.get(rule.0).copied().flatten().and_then(|node| tree[node].recursion) {
            Some(Recursion::Left) => {
                let mut nested: Vec<_> = is_nullable
                    .then(|| self.add(Node::Rule(rule, Vec::new())))
                    .into_iter()
                    .collect();
                for (from, &to) in [0].into_iter().chain(item_ends.iter().copied()).zip(&item_ends)
                {
                    nested = vec![self.add(Node::Rule(rule, [&nested, &nodes[from..to]].concat()))];
                }
                return Value { nodes: nested, start, ..Value::default() };
            }
            Some(Recursion::Right) => {
                let is_separated = matches!(&tree.bodies[rule.0][0].items[0].term, ll1_grammar::right_side::Term::List(list) if list.separator.is_some());
                let mut cuts = if is_separated { separator_ends } else { item_ends };
                cuts.truncate(cuts.len() - usize::from(!is_separated && !is_nullable));
                for cut in cuts.into_iter().rev() {
                    let rest = nodes.split_off(cut);
                    nodes.push(self.add(Node::Rule(rule, rest)));
                }
            }
            None => {}
        }
        Value { nodes: vec![self.add(Node::Rule(rule, nodes))], start, ..Value::default() }
    }

    /// A line for each node, indented by its depth.
    pub fn write(&self, input: &str, out: &mut impl Write) -> io::Result<()> {
        let grammar = self.view.grammar();
        let mut rest: Vec<_> =
            self.stack.iter().flat_map(|value| &value.nodes).map(|&node| (node, 0)).collect();
        while let Some((node, depth)) = rest.pop() {
            write!(out, "{}", "  ".repeat(depth.min(MOST_INDENTS)))?;
            if depth > MOST_INDENTS {
                write!(out, "[{depth}] ")?;
            }
            match &self.nodes[node] {
                Node::Token(token, _) if grammar[*token].spelling.starts_with('"') => {
                    writeln!(out, "{}", grammar[*token].spelling)?
                }
                Node::Token(token, span) => writeln!(
                    out,
                    "{} {}",
                    grammar[*token].spelling,
                    text::quoted(&input[span.range()])
                )?,
                Node::Rule(rule, children) => {
                    writeln!(
                        out,
                        "{}{}",
                        grammar[*rule].name,
                        if children.is_empty() { " ε" } else { "" }
                    )?;
                    rest.extend(children.iter().rev().map(|&child| (child, depth + 1)));
                }
            }
        }
        Ok(())
    }
}
