//! The bodies of rules.

use std::rc::Rc;

use super::cursor::Result;
use super::reader::Reader;
use super::syntax::{Action, Alternative, Application, Item, Symbol};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::read::rust;
use crate::right_side::{Label, List, Term};
use crate::source::{Span, Spanned, Text};

impl Reader<'_> {
    pub(super) fn alternatives(&mut self, depth: usize) -> Result<Vec<Alternative>> {
        let mut alternatives = vec![self.alternative(depth)?];
        while self.cursor.eat("|") {
            alternatives.push(self.alternative(depth)?);
        }
        Ok(alternatives)
    }

    fn alternative(&mut self, depth: usize) -> Result<Alternative> {
        let start = self.cursor.offset();
        let mut items = Vec::new();
        if self.at_guard() && self.cursor.eat("&") {
            let guard = Term::Guard(Rc::new(rust::block(&mut self.cursor)?));
            items.push(Item::new(guard, self.cursor.span_from(start)));
        }
        while !self.at_alternative_end() {
            if !(self.cursor.eat_word("ε") || self.cursor.eat_word("ϵ")) {
                items.push(self.item(depth)?);
            }
        }
        let span = self.cursor.span_from(start);
        if items.len() > limits::ITEMS {
            let error =
                Diagnostic::error(span, format!("an alternative may have {} items", limits::ITEMS));
            return Err(error.help("move some of them to a rule of their own").into());
        }
        Ok(Alternative { items, action: self.action()?, span })
    }

    fn at_guard(&self) -> bool {
        let mut ahead = self.cursor.clone();
        ahead.eat("&") && ahead.at("{")
    }

    fn at_alternative_end(&self) -> bool {
        let cursor = &self.cursor;
        cursor.is_at_end()
            || cursor.rest().starts_with(['|', ';', ')', ']', '}'])
            || self.is_in_arguments && cursor.rest().starts_with([',', '>'])
            || cursor.at("=>")
            || cursor.at_declaration()
    }

    fn action(&mut self) -> Result<Action> {
        let is_fallible = self.cursor.eat("=>?");
        if !is_fallible && !self.cursor.eat("=>") {
            return Ok(Action::Default);
        }
        if is_fallible || self.cursor.at("{") {
            let code = rust::Code { is_fallible, ..rust::block(&mut self.cursor)? };
            return Ok(Action::Code(Rc::new(code)));
        }
        let name = self.cursor.name("`{` or a variant's name")?;
        if !self.at_alternative_end() && !self.cursor.starts_line() {
            return Err(self
                .cursor
                .unexpected("`|` or `;`")
                .help("Rust code goes in braces: `=> { … }`")
                .into());
        }
        Ok(Action::Variant(name))
    }

    fn item(&mut self, mut depth: usize) -> Result<Item> {
        let label = self.label();
        let start = self.cursor.offset();
        let mut item = self.primary(depth)?;
        loop {
            let term = if self.cursor.eat("?") {
                Term::Optional(Box::new(item))
            } else if self.cursor.at("*") || self.cursor.at("+") {
                let may_be_empty = self.cursor.advance(1).value == "*";
                self.list(item, may_be_empty, depth)?
            } else if self.cursor.at("%") {
                return Err(self
                    .cursor
                    .unexpected("`*` or `+`")
                    .help("a separated list is `x* % \",\"`")
                    .into());
            } else {
                return Ok(Item { label, ..item });
            };
            item = Item::new(term, self.cursor.span_from(start));
            depth = self.deeper(depth)?;
        }
    }

    fn deeper(&self, depth: usize) -> Result<usize> {
        if depth == limits::NESTING {
            let place = self.cursor.span_from(self.cursor.offset());
            let error =
                Diagnostic::error(place, format!("a rule may nest {} deep", limits::NESTING));
            return Err(error.help("move the inner part to a rule of its own").into());
        }
        Ok(depth + 1)
    }

    fn list(
        &mut self,
        item: Item,
        may_be_empty: bool,
        depth: usize,
    ) -> Result<Term<Symbol, Action>> {
        let allows_trailing = self.cursor.eat("%%");
        let is_separated = allows_trailing || self.cursor.eat("%");
        let separator = is_separated.then(|| self.primary(self.deeper(depth)?)).transpose()?;
        Ok(Term::List(Box::new(List {
            may_be_empty,
            separator,
            allows_trailing,
            ..List::of(item)
        })))
    }

    fn label(&mut self) -> Option<Label> {
        let mut ahead = self.cursor.clone();
        let mut name = ahead.name("").ok()?;
        let is_mut = name.value == "mut" && !ahead.at(":");
        if is_mut {
            name = ahead.name("").ok()?;
        }
        ahead.eat(":").then(|| {
            self.cursor = ahead;
            Label { name, is_mut }
        })
    }

    fn primary(&mut self, depth: usize) -> Result<Item> {
        let start = self.cursor.offset();
        let term = if self.cursor.at("(") {
            self.group(")", depth)?.term
        } else if self.cursor.at("[") {
            Term::Optional(Box::new(self.group("]", depth)?))
        } else if self.cursor.at("{") {
            let item = self.group("}", depth)?;
            self.list(item, true, depth)?
        } else if self.at_guard() {
            let error = Diagnostic::error(
                self.cursor.advance(1).span,
                "a guard must start its alternative",
            );
            return Err(error.help("put it and what follows it in a group: `(&{ … } x)`").into());
        } else if self.cursor.eat("!") {
            Term::Report(self.cursor.literal("the error's message")?.value)
        } else {
            Term::Symbol(match self.symbol("a name, a literal or a group")? {
                Spanned { value: Symbol::Name(value), span } if self.cursor.at_angle() => {
                    Symbol::Applied(self.application(Text { value, span }, depth)?)
                }
                symbol => symbol.value,
            })
        };
        Ok(Item::new(term, self.cursor.span_from(start)))
    }

    fn group(&mut self, closer: &str, depth: usize) -> Result<Item> {
        let opener = self.cursor.advance(1).span;
        let outer = std::mem::replace(&mut self.is_in_arguments, false);
        let alternatives = self.alternatives(self.deeper(depth)?)?;
        self.is_in_arguments = outer;
        self.cursor.expect(closer).map_err(|error| error.also(opener, "this is not closed"))?;
        Ok(as_item(alternatives, Span::to(opener, self.cursor.span_from(opener.start))))
    }

    /// `<expr, ",">` after the name of a rule.
    pub(super) fn application(&mut self, rule: Text, depth: usize) -> Result<Application> {
        let (opener, mut arguments) = (self.cursor.advance(1).span, Vec::new());
        let outer = std::mem::replace(&mut self.is_in_arguments, true);
        while arguments.is_empty() || self.cursor.eat(",") && !self.cursor.at(">") {
            if self.cursor.at(",") || self.cursor.at(">") {
                return Err(self
                    .cursor
                    .unexpected("an argument")
                    .help("an empty one is `ε`")
                    .into());
            }
            let start = self.cursor.offset();
            let alternatives = self.alternatives(self.deeper(depth)?)?;
            arguments.push(as_item(alternatives, self.cursor.span_from(start)));
        }
        self.is_in_arguments = outer;
        self.cursor.expect(">").map_err(|error| error.also(opener, "this is not closed"))?;
        Ok(Application { rule, arguments })
    }

    pub(super) fn symbol(&mut self, what: &str) -> Result<Spanned<Symbol>> {
        Ok(if self.cursor.at_literal() {
            let Spanned { value, span } = self.cursor.literal(what)?;
            Spanned { value: Symbol::Literal(value), span }
        } else {
            let Spanned { value, span } = self.cursor.name(what)?;
            Spanned { value: Symbol::Name(value), span }
        })
    }
}

/// Brackets around one plain item are that item.
fn as_item(mut alternatives: Vec<Alternative>, span: Span) -> Item {
    if let [Alternative { items, action: Action::Default, .. }] = alternatives.as_mut_slice()
        && matches!(items.as_slice(), [only] if only.label.is_none() && !only.is_mark())
    {
        return items.remove(0);
    }
    Item::new(Term::Group(alternatives), span)
}
