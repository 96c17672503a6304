//! What a lexer with modes, a layout or contextual tokens has besides its patterns.

use ll1_grammar::check::{Fault, Layout, TokenSet};
use ll1_grammar::collections::{CollectVec, group_by};
use ll1_grammar::read::syntax::Shift;
use ll1_grammar::words::names::{Namespace, camel_case, ident};
use proc_macro2::TokenStream;
use quote::quote;

use super::dispatch::Scan;
use crate::context::Context;
use crate::{lints, sets};

pub fn flags(context: &Context) -> [(&'static str, bool); 12] {
    let (grammar, layout) = (context.grammar, context.grammar.layout.as_ref());
    let has_contextual = !grammar.contextual_tokens().is_empty();
    let has_blocks = layout.is_some_and(|layout| layout.blocks.is_some());
    let has_joins = layout.is_some_and(|layout| !layout.joins.is_empty());
    let has_shifts = has_joins || grammar.has_modes();
    let mends =
        grammar.options.recovery && !grammar.options.external_lexer && (has_shifts || has_blocks);
    [
        ("modes", grammar.has_modes()),
        ("pushes", grammar.token_for(Fault::Unclosed).is_some()),
        ("layout", layout.is_some()),
        ("blocks", has_blocks),
        ("joins", has_joins),
        ("shifts", has_shifts),
        ("contextual", has_contextual),
        (
            "contextual_newline",
            layout.is_some_and(|layout| grammar[layout.newline].contextual.is_some()),
        ),
        ("contextual_patterns", grammar.has_contextual_patterns()),
        ("asks", !context.program.asked.is_empty()),
        ("mends", mends),
        ("tape", mends || has_contextual),
    ]
}

pub fn emit(context: &Context, scans: &[Scan]) -> TokenStream {
    let grammar = context.grammar;
    let modes = grammar.has_modes().then(|| modes(context, scans));
    let layout = grammar.layout.as_ref().map(|one| layout(context, one));
    let [unclosed, too_deep] = [Fault::Unclosed, Fault::TooDeep]
        .map(|fault| grammar.token_for(fault).map(|token| context.kind(token)).into_iter());
    let [contextual, asked] = [&grammar.contextual_tokens(), &context.program.asked]
        .map(|set| sets::spelled(context, set));
    quote! {
        #modes #layout
        #(pub(super) const UNCLOSED: TokenKind = #unclosed;)*
        #(pub(super) const TOO_DEEP: TokenKind = #too_deep;)*

        /// The tokens that are read only where the parser can take them.
        pub(super) const CONTEXTUAL: TokenSet = #contextual;
        /// For these, only the open calls tell that.
        pub(super) const ASKED: TokenSet = #asked;
    }
}

fn modes(context: &Context, scans: &[Scan]) -> TokenStream {
    let (grammar, mut taken) = (context.grammar, Namespace::default());
    let words =
        grammar.modes.iter().map(|mode| taken.claim(&[camel_case(&mode.name)])).collect_vec();
    let names = words.iter().map(|word| ident(word)).collect_vec();
    let shifts = grammar.modes.iter().zip(&names).flat_map(|(mode, name)| {
        group_by(mode.shifts.iter().map(|&(token, shift)| (shift, token))).into_iter().map(
            move |(shift, tokens)| {
                let kinds = tokens.into_iter().map(|token| context.kind(token));
                (shift, quote!((Self::#name, #(#kinds)|*)))
            },
        )
    });
    let arms = group_by(shifts).into_iter().map(|(shift, places)| {
        let shift = match shift {
            Shift::Push(mode) => {
                let name = &names[mode.0];
                quote!(Push(Self::#name))
            }
            Shift::Pop => quote!(Pop),
            Shift::Switch(mode) => {
                let name = &names[mode.0];
                quote!(Switch(Self::#name))
            }
        };
        quote!(#(#places)|* => Some(Shift::#shift),)
    });
    let laid_out =
        grammar.mode_ids().filter(|&mode| grammar.has_layout_in(mode)).map(|mode| &names[mode.0]);
    let has_layout = grammar.layout.is_some().then(|| {
        quote!(
            #[inline]
            fn has_layout(self) -> bool {
                matches!(self, #(Self::#laid_out)|*)
            }
        )
    });
    let calls = scans.iter().map(|scan| {
        let (name, allowed) = (&scan.name, scan.takes_allowed().then(|| quote!(, allowed)));
        quote!(#name(cursor #allowed))
    });
    let allowed = match scans.iter().any(Scan::takes_allowed) {
        true => Some(quote!(, allowed: TokenSet)),
        false => (!grammar.contextual_tokens().is_empty()).then(|| quote!(, _: TokenSet)),
    };
    let allow = lints::for_variant_names("Mode", words.iter().map(String::as_str));
    quote! {
        /// Each mode reads tokens of its own.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #allow
        enum Mode { #(#names),* }

        impl Mode {
            #[inline]
            #[allow(clippy::unnested_or_patterns, clippy::match_single_binding)]
            fn shift(self, kind: TokenKind) -> Option<Shift> { match (self, kind) { #(#arms)* _ => None } }

            #has_layout
        }

        /// The kind and the end of the token at the cursor. The longest match wins.
        #[inline]
        fn scan(mode: Mode, cursor: Cursor<'_> #allowed) -> (TokenKind, usize) {
            match mode { #(Mode::#names => #calls,)* }
        }
    }
}

fn layout(context: &Context, layout: &Layout) -> TokenStream {
    let fault = |fault| context.grammar.token_for(fault);
    let marks = [
        ("Blank", Some(layout.blank)),
        ("Newline", Some(layout.newline)),
        ("Indent", layout.blocks.map(|pair| pair.opener)),
        ("Dedent", layout.blocks.map(|pair| pair.closer)),
        ("StrayDedent", fault(Fault::StrayDedent)),
        ("MixedTabs", fault(Fault::MixedTabs)),
        ("TooDeep", layout.blocks.and(fault(Fault::TooDeep))),
    ];
    let (marks, kinds): (Vec<_>, Vec<_>) = marks
        .into_iter()
        .filter_map(|(mark, token)| Some((ident(mark), context.kind(token?))))
        .unzip();
    let (openers, closers): (Vec<_>, Vec<_>) =
        layout.joins.iter().map(|pair| (pair.opener, pair.closer)).unzip();
    let [openers, closers] =
        [openers, closers].map(|tokens| sets::spelled(context, &TokenSet::from_iter(tokens)));
    quote! {
        impl Mark {
            #[inline]
            fn kind(self) -> TokenKind { match self { #(Self::#marks => #kinds,)* } }
        }

        /// Between these, a line end does not count.
        const JOIN_OPENERS: TokenSet = #openers;
        const JOIN_CLOSERS: TokenSet = #closers;
    }
}
