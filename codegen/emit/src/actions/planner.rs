//! Chooses the form of each action.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::{CollectVec, SortedMap};
use ll1_grammar::read::rust::Code;
use ll1_grammar::right_side::all_alternatives;
use ll1_grammar::tree::{Alternative, Binding, BuildKind};
use ll1_grammar::words::names::{first_free, ident, snake_case};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::Stmt;
use syn::spanned::Spanned;

use super::anonymous_types;
use super::error_type::{self, called_macro};
use super::forms::{Action, Actions, Form, Hoisted, Parameter};
use crate::actions::moves;
use crate::context::Context;
use crate::ty::Ty;
use crate::verbatim::{Excerpt, Shape, users};

/// In bytes. A longer action reads better as a function.
const LONGEST_IN_LINE: usize = 72;

const NEVER_RETURN: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];

pub struct Planner<'a> {
    pub context: &'a Context<'a>,
    pub rule: RuleId,
    pub alternative: &'a Alternative,
    pub code: &'a Code,
    bindings: &'a [Binding],
}

impl Planner<'_> {
    fn action(&self) -> Action {
        let (context, code) = (self.context, self.code);
        let block = syn::parse_str::<syn::ExprBlock>(&code.text).ok();
        let has_inner_attribute = block.as_ref().is_some_and(|block| !block.attrs.is_empty());
        let statements = block.map(|block| block.block.stmts).unwrap_or_default();
        let labels = self.bindings.iter().map(|binding| self.parameter(binding)).collect_vec();
        let ty = context.build_ty(self.alternative.action);
        let is_typed = ty.is_known() && labels.iter().all(|label| label.ty.is_known());
        let is_long = is_typed && code.text.trim_matches(['{', '}']).trim().len() > LONGEST_IN_LINE;
        let form = match self.in_line(&statements, &labels, &ty).filter(|_| !is_long) {
            Some(form) => form,
            None if is_typed => {
                Form::Function { name: self.function_name(), body: self.body(&code.text) }
            }
            None => {
                let Hoisted { text, items } = self.hoist_statics(&statements);
                let body = self.body(&text);
                // A closure's own block can have no inner attribute.
                Form::Closure {
                    body: if has_inner_attribute { quote!({ #body }) } else { body },
                    statics: items,
                }
            }
        };
        let ends_in_ok =
            statements.last().is_some_and(|last| last.to_token_stream().to_string() == "Ok (())");
        Action {
            form,
            labels,
            fixes_error: error_type::is_fixed(code, &statements),
            gives_unit: if code.is_fallible { ends_in_ok } else { code.is_unit },
            may_make_type: !ty.is_known()
                && anonymous_types::may_yield_anonymous_type(code, &statements),
        }
    }

    fn parameter(&self, binding: &Binding) -> Parameter {
        let (label, ty) =
            (&binding.label, self.context.item_ty(&self.alternative.items[binding.item]));
        let name = &label.name.value;
        let pattern = if self.code.mentions.contains(name) {
            let (mutable, name) = (label.is_mut.then(|| quote!(mut)), users(&ident(name)));
            quote!(#mutable #name)
        } else {
            // It is there only to live as long as the action.
            let is_free = |wish: &str| {
                wish == name || self.bindings.iter().all(|other| other.label.name.value != wish)
            };
            let wish = format!("_{}", name.strip_prefix('_').unwrap_or(name));
            ident(&first_free(&[wish], is_free)).into_token_stream()
        };
        Parameter { pattern, ty, may_drop: binding.may_drop }
    }

    fn in_line(&self, statements: &[Stmt], labels: &[Parameter], ty: &Ty) -> Option<Form> {
        let (context, code) = (self.context, self.code);
        let is_one_line = !code.text[1..code.text.len() - 1].trim().contains('\n');
        let has_own_macro = code.macros.iter().any(|name| context.hygiene.is_imported(name));
        // A value that the action leaves behind would be dropped later than a function drops it.
        let leaves_nothing = self.bindings.iter().zip(labels).all(|(binding, label)| {
            !binding.may_drop || moves::surely(statements, &binding.label.name.value, &label.ty)
        });
        (code.is_plain && is_one_line && !has_own_macro && leaves_nothing).then_some(())?;
        let (mut lines, mut value) = (Vec::new(), None);
        for (index, statement) in statements.iter().enumerate() {
            // Code around it would be unreachable.
            if called_macro(statement)
                .is_some_and(|name| NEVER_RETURN.iter().any(|known| name == known))
            {
                return None;
            }
            let (expression, end) = match statement {
                Stmt::Expr(expression, end) => (expression.to_token_stream(), end),
                Stmt::Macro(call) => (call.mac.to_token_stream(), &call.semi_token),
                Stmt::Local(_) | Stmt::Item(_) => return None,
            };
            let range = Some(&expression).filter(|tokens| !tokens.is_empty())?.span().byte_range();
            let excerpt = Excerpt {
                text: code.text.get(range.clone())?.to_owned(),
                line: self.line_at(range.start),
                shape: Shape::Expression,
            };
            let marked = context.verbatim.mark(expression, excerpt);
            match end {
                Some(_) => lines.push(quote!(#marked;)),
                None if index + 1 == statements.len() => value = Some(marked),
                None => return None,
            }
        }
        // With no value and a type, it never returns, and code around it would be unreachable.
        let lacks_value = value.is_none() && (code.is_fallible || *ty != Ty::Unit && ty.is_known());
        (!lacks_value).then_some(Form::InLine { statements: lines, value })
    }

    pub fn line_at(&self, offset: usize) -> usize {
        self.context.source.line(self.code.span) + self.code.text[..offset].matches('\n').count()
    }

    /// All that stands between the action's braces.
    fn body(&self, block: &str) -> TokenStream {
        let text = block[1..block.len() - 1].to_owned();
        self.context.verbatim.mark(
            self.code.block.clone(),
            Excerpt { text, line: self.line_at(0), shape: Shape::Body },
        )
    }

    /// The rule's name, and if it has other actions, that of a token or rule that tells them apart.
    fn function_name(&self) -> Ident {
        let (context, grammar) = (self.context, self.context.grammar);
        let mut others = all_alternatives(&context.tree.bodies[self.rule.0]);
        others.retain(|other| {
            other.action != self.alternative.action && context.tree[other.action].code().is_some()
        });
        let symbols = |one: &Alternative| -> Vec<_> {
            one.items.iter().filter_map(|item| item.symbol().copied()).collect_vec()
        };
        let own = symbols(self.alternative);
        let telling =
            own.iter().find(|symbol| others.iter().all(|other| !symbols(other).contains(symbol)));
        let word =
            telling.or(own.first()).filter(|_| !others.is_empty()).map(|symbol| {
                match symbol.rule() {
                    Some(rule) => grammar[rule].name.clone(),
                    None => symbol
                        .token()
                        .map(|token| grammar[token].variant.clone())
                        .unwrap_or_default(),
                }
            });
        let words = [Some(grammar[self.rule].name.clone()), word].into_iter().flatten();
        let stem = words.map(|word| snake_case(&word).trim_matches('_').to_owned()).collect_vec();
        ident(&context.names.claim_method(&[format!("{}_action", stem.join("_"))]))
    }
}

pub fn plan(context: &Context) -> Actions {
    let mut all = SortedMap::new();
    for rule in context.grammar.rule_ids() {
        for alternative in all_alternatives(&context.tree.bodies[rule.0]) {
            if let BuildKind::Code { code, bindings } = &context.tree[alternative.action].kind {
                let planner = Planner { context, rule, alternative, code, bindings };
                all.entry(alternative.action).or_insert_with(|| planner.action());
            }
        }
    }
    Actions::new(all)
}
