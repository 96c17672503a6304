//! How a value goes into its field: as it is, in a box, or in the arena.

use ll1_grammar::tree::{Field, Type};
use ll1_program::FunctionId;
use proc_macro2::TokenStream;
use quote::quote;

use super::printer::Printer;
use crate::rules::values::{Expr, Operation};

impl Printer<'_> {
    pub fn field(&mut self, field: &Field, arg: &Expr) -> TokenStream {
        let value = self.operand(arg);
        match &arg.op {
            Operation::Variable(variable) if self.method.boxed.contains(variable) => value,
            Operation::None(_) => value,
            _ if field.is_boxed || self.context.tree.refers_to_arena(field) => {
                self.stored(&field.ty, &value)
            }
            _ => value,
        }
    }

    /// The value of a call of `callee`, in a box or in the arena.
    pub fn boxed_call(
        &self,
        callee: FunctionId,
        call: &TokenStream,
        is_result: bool,
    ) -> TokenStream {
        let rule = self.context.program[callee].rule;
        let ty = self.context.tree.rule_nodes[rule.0].map_or(Type::Declared(rule), Type::Node);
        if !is_result {
            return self.stored(&ty, call);
        }
        let storing = self.storing(&ty);
        quote!(#call.map(#storing))
    }

    /// `ty` is a list, or is boxed inside its options.
    fn stored(&self, ty: &Type, value: &TokenStream) -> TokenStream {
        let this = &self.this;
        match ty {
            Type::Option(inner) => {
                let storing = self.storing(inner);
                quote!(#value.map(#storing))
            }
            Type::Vec(item) => self.slice(item, value),
            Type::Separated(item, separator) => {
                let variable = syn::parse2::<syn::Ident>(value.clone()).ok();
                let list = variable.clone().unwrap_or_else(|| self.context.hygiene.free("list"));
                let items = self.slice(item, &quote!(#list.items));
                let separators = self.slice(separator, &quote!(#list.separators));
                let slices = quote!(ast::SeparatedSlice { items: #items, separators: #separators });
                if variable.is_some() { slices } else { quote!({ let #list = #value; #slices }) }
            }
            _ if self.context.tree.arena.takes(ty) => quote!(#this.arena.put(#value)),
            _ => quote!(Box::new(#value)),
        }
    }

    fn slice(&self, item: &Type, items: &TokenStream) -> TokenStream {
        let this = &self.this;
        if !item.is_on_heap() {
            return quote!(#this.arena.slice(#items));
        }
        let storing = self.storing(item);
        quote!(#this.arena.slice_with(#items, #storing))
    }

    /// The same as a function.
    fn storing(&self, ty: &Type) -> TokenStream {
        let name = match ty {
            Type::Option(_) => "inner",
            Type::Vec(_) | Type::Separated(..) => "list",
            _ if self.context.tree.arena.takes(ty) => "node",
            _ => return quote!(Box::new),
        };
        let name = self.context.hygiene.free(name);
        let stored = self.stored(ty, &quote!(#name));
        quote!(|#name| #stored)
    }
}
