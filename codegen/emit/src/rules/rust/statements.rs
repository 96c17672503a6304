//! Printed statements, and the value that ends them.

use ll1_grammar::collections::CollectVec;
use proc_macro2::TokenStream;
use quote::quote;

/// The inside of a block.
#[derive(Default)]
pub struct Lines {
    pub statements: Vec<TokenStream>,
    pub last: Option<TokenStream>,
    /// The condition and the inside of `last`, if it is an `if` without `else`.
    pub as_if: Option<(TokenStream, TokenStream)>,
}

impl Lines {
    pub fn value(value: TokenStream) -> Self {
        Self { last: Some(value), ..Self::default() }
    }

    pub fn statement(statement: TokenStream) -> Self {
        Self { statements: vec![statement], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.statements.is_empty() && self.last.is_none()
    }

    pub fn after(mut self, statements: Vec<TokenStream>) -> Self {
        self.statements.splice(0..0, statements);
        self
    }

    pub fn before(self, rest: Self) -> Self {
        if rest.is_empty() {
            self
        } else {
            rest.after(self.statements.into_iter().chain(self.last).collect_vec())
        }
    }

    pub fn inside(&self) -> TokenStream {
        let (statements, last) = (&self.statements, &self.last);
        quote!(#(#statements)* #last)
    }

    /// As one expression, in braces if need be.
    pub fn expression(&self) -> TokenStream {
        match &self.last {
            Some(last) if self.statements.is_empty() => last.clone(),
            _ => {
                let inside = self.inside();
                quote!({ #inside })
            }
        }
    }
}
