//! A grammar as the text of a `.ll1` file.

use std::fmt;

use super::grammar::{Alternative, Declaration, Grammar, Item, Term};
use super::token::Token;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// Each action logs itself and gives its tree as text.
    Typed,
    Derived,
}

impl Grammar {
    pub fn text(&self, form: Form) -> String {
        let mut text = String::from("option recovery;\nskip /[ \\n]/;\n");
        if form == Form::Typed {
            text += "context log: crate::Log;\n";
        }
        if self.tokens().contains(Token::NAME) {
            text += "token N = /[n-z]/;\n";
        }
        if !self.soft.is_empty() {
            text += &format!("soft {} = N;\n", self.soft);
        }
        text.extend(self.declarations.iter().map(|declaration| format!("{declaration}\n")));
        for (index, rule) in self.rules.iter().enumerate() {
            let alternatives = rule.alternatives.iter().enumerate();
            let alternatives: Vec<_> =
                alternatives.map(|(nth, one)| one.text(&format!("r{index}.{nth}"), form)).collect();
            text += &format!(
                "{}r{index}{}{} = {};\n",
                if self.entries.contains(&index) { "pub " } else { "" },
                rule.display_name.map(|name| format!(" \"{name}\"")).unwrap_or_default(),
                if form == Form::Typed { ": String" } else { "" },
                alternatives.join(" | ")
            );
        }
        text
    }
}

impl fmt::Display for Declaration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SecondToken => write!(formatter, "option lookahead = 2;"),
            Self::AnyLookahead => write!(formatter, "option lookahead = any;"),
            Self::Ordered(rule) => write!(formatter, "ordered r{rule};"),
            Self::AllOrdered => write!(formatter, "option ordered;"),
            Self::Prefer { tokens, rule } => write!(formatter, "prefer {tokens} in r{rule};"),
            Self::Precedence(table) => {
                write!(formatter, "precedence r{} {{", table.rule)?;
                for level in &table.levels {
                    write!(formatter, " {} {};", level.fixity.word(), level.tokens)?;
                }
                write!(formatter, " }}")
            }
        }
    }
}

impl Alternative {
    fn text(&self, name: &str, form: Form) -> String {
        let is_typed = form == Form::Typed;
        let labels = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"];
        let shown = |item: &Item| item.is_labelled && self.has_action;
        let items = self.items.iter().enumerate().map(|(index, item)| {
            match shown(item) && (is_typed || self.items.len() == 3) {
                true => format!("{}:{}", labels[index], item.term.text(form)),
                false => item.term.text(form),
            }
        });
        let values = self.items.iter().zip(labels).filter(|(item, _)| shown(item));
        let values: Vec<_> = values.map(|(_, label)| format!("&{label}")).collect();
        let action =
            format!("=> {{ log.node(\"{name}\", span.range(), &[{}]) }}", values.join(", "));
        items.chain((is_typed && self.has_action).then_some(action)).collect::<Vec<_>>().join(" ")
    }
}

impl Term {
    fn text(&self, form: Form) -> String {
        match self {
            Self::Token(token) => token.to_string(),
            Self::Rule(rule) => format!("r{rule}"),
            Self::Group(group) => {
                let group: Vec<_> = group.iter().map(|one| one.text("group", form)).collect();
                format!("({})", group.join(" | "))
            }
            Self::Optional(inner) => format!("{}?", inner.text(form)),
            Self::List { item, may_be_empty, separator, allows_trailing } => {
                let sign = if *allows_trailing { "%%" } else { "%" };
                format!(
                    "{}{}{}",
                    item.text(form),
                    if *may_be_empty { "*" } else { "+" },
                    separator.map(|token| format!(" {sign} {token}")).unwrap_or_default()
                )
            }
        }
    }
}
