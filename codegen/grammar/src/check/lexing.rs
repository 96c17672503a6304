//! Resolves what the grammar says of its lexer: tokens in modes, the layout, and contextual tokens.

use super::grammar::{Contextual, Fault, Layout, Mode, ModeId, Options, Pair, Symbol, TokenId};
use super::resolver::Resolver;
use crate::collections::{CollectVec, Set};
use crate::diagnostic::Diagnostic;
use crate::read::syntax::{self, Role, Shift};
use crate::right_side::all_items;
use crate::source::{Span, Spanned, Text};
use crate::words::text;

impl Resolver<'_> {
    pub fn declare_tokens(&mut self) {
        let file = self.file;
        for syntax::Mode { name, .. } in &file.modes {
            if self.table.modes.iter().all(|mode| mode.name != name.value) {
                self.table.modes.push(Mode {
                    name: name.value.clone(),
                    span: name.span,
                    tokens: Default::default(),
                    shifts: Vec::new(),
                });
            }
        }
        let mut mentioned = Set::new();
        for item in file.rules.iter().flat_map(|rule| all_items(&rule.alternatives)) {
            if let Some(syntax::Symbol::Name(name)) = item.symbol() {
                mentioned.insert(name.as_str());
            }
        }
        for token in &file.tokens {
            let mode = self
                .table
                .mode_named(token.mode.as_deref().unwrap_or("default"))
                .unwrap_or(ModeId::DEFAULT);
            let name = token.name.as_ref().map(|name| name.value.as_str());
            // A token may be declared once in each mode.
            let known =
                name.and_then(|name| self.names.get(name)?.value.token()).filter(|&known| {
                    self.table.tokens[known.0].role == token.role
                        && !self.table.modes[mode.0].tokens.contains(known)
                });
            let id = known.unwrap_or_else(|| self.table.declare(token));
            self.table.spell(
                token,
                id,
                mode,
                name.is_some_and(|name| mentioned.contains(name)),
                self.diagnostics,
            );
            let shift = token.shift.as_ref().and_then(|shift| self.shift(shift));
            self.table.modes[mode.0].shifts.extend(shift.map(|shift| (id, shift)));
            if let Some(name) = token.name.as_ref().filter(|_| known.is_none()) {
                self.declare(name, Symbol::Token(id));
            }
        }
        for token in
            file.layouts.iter().flat_map(|one| [&one.newline, &one.indent, &one.dedent]).flatten()
        {
            let id = self.table.declare(token);
            self.table.modes[0].tokens.insert(id);
            token.name.iter().for_each(|name| self.declare(name, Symbol::Token(id)));
        }
    }

    fn shift(&mut self, shift: &Shift<Text>) -> Option<Shift<ModeId>> {
        match shift {
            Shift::Push(name) => self.mode(name).map(Shift::Push),
            Shift::Pop => Some(Shift::Pop),
            Shift::Switch(name) => self.mode(name).map(Shift::Switch),
        }
    }

    fn mode(&mut self, name: &Text) -> Option<ModeId> {
        let mode = self.table.mode_named(&name.value);
        if mode.is_none() {
            let error = Diagnostic::error(name.span, format!("there is no mode `{}`", name.value));
            let names = self.table.modes.iter().map(|mode| mode.name.as_str());
            self.diagnostics.push(match text::closest(&name.value, names) {
                Some(similar) => error.respell(name.span, similar),
                None => error.help(format!("declare it: `mode {} {{ token …; }}`", name.value)),
            });
        }
        mode
    }

    /// Once the rules have declared their literals.
    pub fn finish_lexer(&mut self, options: &Options) -> Option<Layout> {
        let file = self.file;
        if let [first, second, ..] = file.layouts.as_slice() {
            self.diagnostics.push(
                Diagnostic::error(second.span, "a grammar has one layout")
                    .also(first.span, "the first"),
            );
        }
        let layout = file.layouts.first().and_then(|layout| self.layout(layout));
        for declared in &file.modes {
            let mode = self.table.mode_named(&declared.name.value).unwrap_or(ModeId::DEFAULT);
            self.tokens(&declared.shared).into_iter().for_each(|token| self.share(token, mode));
        }
        for token in self.tokens(&file.contextual) {
            self.make_contextual(token, layout.as_ref(), options);
        }
        let mut shifts = self.table.modes.iter().flat_map(|mode| &mode.shifts);
        let pushes = shifts.any(|(_, shift)| matches!(shift, Shift::Push(_)));
        let has_blocks = layout.as_ref().is_some_and(|layout| layout.blocks.is_some());
        let too_deep = format!(
            "the input is nested too deeply (the nesting limit is {})",
            options.max_nesting
        );
        let faults = [
            (
                Fault::Unclosed,
                pushes,
                "unclosed",
                "the input ends before all that is open is closed",
            ),
            (Fault::TooDeep, pushes || has_blocks, "too_deep", &too_deep),
            (
                Fault::StrayDedent,
                has_blocks,
                "stray_dedent",
                "this dedent matches no outer level of indentation",
            ),
            (
                Fault::MixedTabs,
                has_blocks,
                "mixed_tabs",
                "this indentation mixes tabs and spaces, so that it depends on the width of a tab",
            ),
        ];
        for (fault, _, name, message) in faults.into_iter().filter(|fault| fault.1) {
            self.table.declare_fault(fault, name, message);
        }
        layout
    }

    fn share(&mut self, Spanned { value: token, span }: Spanned<TokenId>, mode: ModeId) {
        let (modes, spelling) = (&mut self.table.modes, &self.table.tokens[token.0].spelling);
        if !modes[0].tokens.contains(token) {
            let error =
                Diagnostic::error(span, format!("`{spelling}` is no token of the mode `default`"));
            self.diagnostics
                .push(error.help("`also` shares only those: declare this one again here"));
        } else if modes[mode.0].tokens.insert(token) {
            let shift = modes[0].shift(token);
            modes[mode.0].shifts.extend(shift.map(|shift| (token, shift)));
            let own = self
                .table
                .spellings
                .iter_mut()
                .filter(|one| one.token == token && one.modes.contains(ModeId::DEFAULT));
            own.for_each(|one| _ = one.modes.insert(mode));
        }
    }

    fn layout(&mut self, declared: &syntax::Layout) -> Option<Layout> {
        let token = |token: &Option<syntax::Token>| {
            self.names.get(token.as_ref()?.name.as_ref()?.value.as_str())?.value.token()
        };
        let [newline, indent, dedent] =
            [&declared.newline, &declared.indent, &declared.dedent].map(token);
        let mut fail = |title: &str, help: &str| {
            self.diagnostics.push(Diagnostic::error(declared.span, title).help(help))
        };
        match (newline, indent, dedent) {
            (None, ..) => fail("this layout has no `newline`", "add `newline NEWLINE;`"),
            (_, Some(_), None) => {
                fail("this layout has an `indent` and no `dedent`", "add `dedent DEDENT;`")
            }
            (_, None, Some(_)) => {
                fail("this layout has a `dedent` and no `indent`", "add `indent INDENT;`")
            }
            _ => {}
        }
        let pair = |pair: &[Spanned<syntax::Symbol>]| {
            let (span, tokens) = (pair[0].span, self.tokens(pair));
            match &tokens[..] {
                [opener, closer] if opener.value != closer.value => {
                    return Some(Pair { opener: opener.value, closer: closer.value });
                }
                _ if tokens.len() < pair.len() => {}
                _ => self.diagnostics.push(
                    Diagnostic::error(span, "this opener needs another token as its closer")
                        .help("`join` takes pairs: `join \"(\" \")\" \"[\" \"]\";`"),
                ),
            }
            None
        };
        let joins = declared.joins.chunks(2).filter_map(pair).collect_vec();
        let blocks = indent.zip(dedent).map(|(opener, closer)| Pair { opener, closer });
        Some(Layout {
            newline: newline?,
            blocks,
            joins,
            blank: self.table.white_space(declared.span),
        })
    }

    fn make_contextual(
        &mut self,
        Spanned { value: token, span }: Spanned<TokenId>,
        layout: Option<&Layout>,
        options: &Options,
    ) {
        let own = self.table.spellings.iter().filter(|one| one.token == token).collect_vec();
        let is_line_end =
            layout.is_some_and(|layout| layout.newline == token && layout.blocks.is_none());
        let cause = if self.table.tokens[token.0].role != Role::Token {
            "the parser never takes what is skipped or rejected"
        } else if options.external_lexer
            && !own.iter().any(|one| one.modes.contains(ModeId::DEFAULT))
        {
            "beside an external lexer, that takes a literal or a pattern of the mode `default`"
        } else if own.is_empty() && !is_line_end {
            "blocks need all the tokens of their layout"
        } else {
            self.table.tokens[token.0].contextual = Some(Contextual::default());
            return;
        };
        self.refuse_contextual(token, span, cause);
    }

    fn refuse_contextual(&mut self, token: TokenId, span: Span, cause: &str) {
        let title = format!("`{}` cannot be contextual", self.table.tokens[token.0].spelling);
        self.diagnostics.push(Diagnostic::error(span, title).note(cause));
    }
}
