//! From names to indices.

use super::grammar::{
    Grammar, Instance, Level, Options, Precedence, Prefer, Rule, RuleId, Symbol, TokenId,
};
use super::resolver::Resolver;
use super::tokens::TokenTable;
use crate::collections::{CollectVec, Map, Set};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::read::syntax::{self, Action, Argument, File, Fixity, Role};
use crate::right_side::Mapper;
use crate::source::{Span, Spanned, Text};
use crate::words::text;

pub fn resolve(file: File, options: Options, diagnostics: &mut Diagnostics) -> Grammar {
    let table = TokenTable::new(&options);
    let mut resolver = Resolver {
        file: &file,
        names: Map::new(),
        table,
        diagnostics,
        suggestions_left: 50,
        undefined: Set::new(),
    };
    resolver.declare_all();
    let mut rules = file.rules.iter().map(|rule| resolver.rule(rule)).collect_vec();
    for precedence in &file.precedences {
        resolver.precedence(precedence, &mut rules);
    }
    rules.iter_mut().for_each(|rule| rule.ordered = options.ordered);
    for name in &file.ordered {
        resolver
            .rule_named(name)
            .into_iter()
            .for_each(|rule| rules[rule.0].ordered = Some(name.span));
    }
    for soft in &file.softs {
        resolver.soft(soft);
    }
    let prefers = file.prefers.iter().flat_map(|prefer| resolver.prefer(prefer)).collect_vec();
    let layout = resolver.finish_lexer(&options);
    let mut table = resolver.table;
    if let Some(excess) = table.tokens.get(limits::TOKENS) {
        diagnostics.push(Diagnostic::error(
            excess.span,
            format!("a grammar may have {} tokens", limits::TOKENS - 1),
        ));
    } else {
        table.settle_variants();
    }
    if rules.is_empty() && file.broken.is_empty() && !file.lacks_import {
        diagnostics.push(
            Diagnostic::error(Span::default(), "this grammar has no rules")
                .help("a rule is `name = …;`"),
        );
    }
    if let [first, second, ..] = file.contexts.as_slice() {
        let error = Diagnostic::error(second.name.span, "a grammar has one context")
            .also(first.name.span, "the first");
        diagnostics.push(error.help("put both values in a struct"));
    }
    let context = file.contexts.into_iter().next();
    let TokenTable { tokens, spellings, modes, .. } = table;
    Grammar {
        rules,
        tokens,
        spellings,
        modes,
        layout,
        pieces: file.pieces,
        prefers,
        uses: file.uses,
        context,
        options,
        imported_from: file.imported_from,
    }
}

pub fn duplicate(name: &Text, first: Span) -> Diagnostic {
    Diagnostic::error(name.span.max(first), format!("`{}` is defined twice", name.value))
        .label("again here")
        .also(name.span.min(first), "first here")
}

impl<'a> Resolver<'a> {
    fn declare_all(&mut self) {
        self.declare_tokens();
        for (index, rule) in self.file.rules.iter().enumerate() {
            self.declare(&rule.name, Symbol::Rule(RuleId(index)));
        }
        let mut pieces = Map::new();
        for piece in &self.file.pieces {
            if let Some(first) = pieces.insert(&piece.name.value, piece.name.span) {
                self.diagnostics.push(duplicate(&piece.name, first));
            }
        }
    }

    pub fn declare(&mut self, name: &'a Text, symbol: Symbol) {
        match self.names.get(name.value.as_str()) {
            Some(first) if first.value.rule().is_some() => {
                self.diagnostics
                    .push(duplicate(name, first.span).help("join the alternatives with `|`"));
            }
            Some(first) => self.diagnostics.push(duplicate(name, first.span)),
            None => _ = self.names.insert(&name.value, Spanned { value: symbol, span: name.span }),
        }
    }

    fn rule(&mut self, rule: &syntax::Rule) -> Rule {
        self.undefined = Set::new();
        let argument = |Argument { parameter, item }: &Argument<syntax::Item>| Argument {
            parameter: parameter.clone(),
            item: item.map(self),
        };
        let arguments = rule.arguments.iter().map(argument).collect_vec();
        // A name that is missing there is not blamed again where the rule has its parameter.
        let missing = rule.arguments.iter().filter_map(|one| Some(one.item.symbol()?.to_string()));
        self.undefined = missing.collect();
        Rule {
            instance: (!arguments.is_empty()).then(|| Instance { arguments, ty: rule.ty.clone() }),
            name: rule.name.value.clone(),
            name_span: rule.name.span,
            rust_name: rule.stem.clone(),
            type_name: String::new(),
            span: rule.span,
            docs: rule.docs.clone(),
            display: rule.display.clone(),
            is_entry: rule.is_pub,
            is_used: false,
            ty: rule.ty.clone(),
            alternatives: rule
                .alternatives
                .iter()
                .map(|alternative| self.alternative(alternative))
                .collect_vec(),
            precedence: None,
            ordered: None,
        }
    }

    fn lookup(&mut self, name: &str, span: Span) -> Option<Symbol> {
        if let Some(found) = self.names.get(name) {
            return Some(found.value);
        }
        let is_blamed = self.file.lacks_import || self.undefined.contains(name);
        if is_blamed || self.file.broken.iter().any(|broken| broken == name) {
            return None;
        }
        self.suggestions_left = self.suggestions_left.saturating_sub(1);
        let candidates = self.names.keys().copied().take_while(|_| self.suggestions_left > 0);
        let error = Diagnostic::error(span, format!("`{name}` is not defined"));
        let help = if name.contains('<') {
            "no rule uses this instance: spell it as one does, or leave out the arguments"
                .to_owned()
        } else if self.file.pieces.iter().any(|piece| piece.name.value == name) {
            format!("a `pattern` is only a piece of other patterns: declare `token {name}` instead")
        } else if let Some(similar) = text::closest(name, candidates) {
            self.diagnostics.push(error.respell(span, similar));
            return None;
        } else {
            format!(
                "write a rule for it, declare `token {name} = /…/;`, or put it in quotes: `\"{name}\"`"
            )
        };
        self.diagnostics.push(error.help(help));
        None
    }

    fn rule_named(&mut self, name: &Text) -> Option<RuleId> {
        let rule = self.lookup(&name.value, name.span)?.rule();
        if rule.is_none() {
            self.diagnostics.push(Diagnostic::error(
                name.span,
                format!("`{}` is a token, not a rule", name.value),
            ));
        }
        rule
    }

    fn token_named(&mut self, name: &str, span: Span) -> Option<TokenId> {
        let token = self.lookup(name, span)?.token();
        if token.is_none() {
            let error = Diagnostic::error(span, format!("`{name}` is a rule, not a token"));
            self.diagnostics.push(error.help("list the tokens that it starts with"));
        }
        token
    }

    /// Tokens that a declaration speaks of. These must exist already: it does not declare them.
    pub fn tokens(&mut self, symbols: &[Spanned<syntax::Symbol>]) -> Vec<Spanned<TokenId>> {
        let mut found = Vec::new();
        for &Spanned { ref value, span } in symbols {
            let token = match value {
                syntax::Symbol::Name(_) | syntax::Symbol::Applied(_) => {
                    self.token_named(&value.to_string(), span)
                }
                syntax::Symbol::Literal(literal) => {
                    self.table.find_literal(literal).or_else(|| {
                        if self.file.broken.is_empty() {
                            let title = format!(
                                "no rule uses {}, so this resolves nothing",
                                text::quoted(literal)
                            );
                            self.diagnostics
                                .push(Diagnostic::warning(span, title).help("remove it"));
                        }
                        None
                    })
                }
            };
            found.extend(token.map(|value| Spanned { value, span }));
        }
        found
    }

    fn precedence(&mut self, declared: &syntax::Precedence, rules: &mut [Rule]) {
        let Some(rule) = self.rule_named(&declared.rule) else { return };
        let mut seen = Map::new();
        let mut levels = Vec::new();
        for level in &declared.levels {
            let operators = self.tokens(&level.operators);
            for operator in &operators {
                if let Some(first) =
                    seen.insert((operator.value, level.fixity == Fixity::Prefix), operator.span)
                {
                    let error = Diagnostic::error(operator.span, "this operator has two levels");
                    self.diagnostics.push(
                        error
                            .also(first, "the first")
                            .help("it may have one, and one more as a `prefix`"),
                    );
                }
            }
            levels.push(Level { fixity: level.fixity, operators });
        }
        if let Some(first) =
            rules[rule.0].precedence.replace(Precedence { span: declared.rule.span, levels })
        {
            let error =
                Diagnostic::error(declared.rule.span, "this rule has two precedence tables");
            self.diagnostics.push(error.also(first.span, "the first"));
        }
    }

    fn soft(&mut self, soft: &syntax::Soft) {
        let Some(name) = self.token_named(&soft.token.value, soft.token.span) else { return };
        for keyword in self.tokens(&soft.keywords) {
            let is_plain = self.table.tokens[name.0].literal.is_none();
            let token = &mut self.table.tokens[keyword.value.0];
            if token.literal.is_none() || !is_plain {
                let error = Diagnostic::error(
                    keyword.span,
                    "`soft` lets a literal stand for a token that has a pattern",
                );
                self.diagnostics.push(error.help("write it as `soft \"type\" = NAME;`"));
            } else if token.soft.replace(name).is_some_and(|other| other != name) {
                self.diagnostics.push(Diagnostic::error(
                    keyword.span,
                    "this keyword already stands for another token",
                ));
            }
        }
    }

    fn prefer(&mut self, prefer: &syntax::Prefer) -> Vec<Prefer> {
        let Some(rule) = self.rule_named(&prefer.rule) else { return Vec::new() };
        self.tokens(&prefer.tokens).into_iter().map(|token| Prefer { rule, token }).collect_vec()
    }
}

impl Mapper<syntax::Symbol, Action, Symbol, Action> for Resolver<'_> {
    fn symbol(&mut self, symbol: &syntax::Symbol, span: Span) -> Symbol {
        let symbol = match symbol {
            syntax::Symbol::Literal(literal) => {
                Symbol::Literal(self.table.literal(literal, span, self.diagnostics))
            }
            // Any token will do in place of an undefined name: no later stage sees it.
            syntax::Symbol::Name(_) | syntax::Symbol::Applied(_) => {
                self.lookup(&symbol.to_string(), span).unwrap_or(Symbol::Token(TokenId::END))
            }
        };
        if let Some(token) = symbol.token().map(|token| &self.table.tokens[token.0])
            && token.role != Role::Token
        {
            let error = Diagnostic::error(span, "this token never reaches the parser");
            self.diagnostics.push(error.also(token.span, "it is skipped or rejected here"));
        }
        symbol
    }

    fn alternative(&mut self, alternative: &syntax::Alternative) -> super::grammar::Alternative {
        let items = alternative.items.iter().map(|item| item.map(self)).collect_vec();
        super::grammar::Alternative {
            items,
            action: alternative.action.clone(),
            span: alternative.span,
        }
    }
}
