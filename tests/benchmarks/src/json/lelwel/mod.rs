mod lexer;
mod parser;

use crate::json::Json;
use lexer::Token;
use parser::{Cst, Node, NodeRef, Parser, Rule};

pub fn parse(source: &str) -> Option<Json<'_>> {
    let mut errors = Vec::new();
    let tree = Parser::new(source, &mut errors).parse(&mut errors);
    errors.is_empty().then(|| values(&tree, NodeRef::ROOT).next())?
}

/// The values among a node's children. A member's name counts as one.
fn values<'a>(tree: &Cst<'a>, node: NodeRef) -> impl Iterator<Item = Json<'a>> {
    tree.children(node).filter_map(|child| value(tree, child))
}

fn value<'a>(tree: &Cst<'a>, node: NodeRef) -> Option<Json<'a>> {
    Some(match tree.get(node) {
        Node::Rule(Rule::Array, _) => Json::Array(values(tree, node).collect()),
        Node::Rule(..) => {
            let mut parts = values(tree, node);
            let member = || {
                if let Json::String(name) = parts.next()? {
                    Some((name, parts.next()?))
                } else {
                    None
                }
            };
            Json::Object(std::iter::from_fn(member).collect())
        }
        Node::Token(Token::String, span) => Json::String(tree.span_text(span)),
        Node::Token(Token::Number, span) => Json::Number(tree.span_text(span)),
        Node::Token(Token::True, _) => Json::Bool(true),
        Node::Token(Token::False, _) => Json::Bool(false),
        Node::Token(Token::Null, _) => Json::Null,
        Node::Token(..) => return None,
    })
}
