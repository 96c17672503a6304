//! Makes a rule for each use of one with parameters, and leaves out the imported rules that nothing uses.

use crate::check::duplicate;
use crate::collections::{CollectVec, Map, Order, Set};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::read::syntax::{Action, Alternative, Application, Argument, File, Item, Rule, Symbol};
use crate::right_side::{Term, all_alternatives, all_items};
use crate::source::{Span, Text};
use crate::words::{names, text};

/// What stands for a use that has a fault. No rule can have this name.
const BROKEN: &str = "<>";

struct Expander<'a> {
    written: &'a [Rule],
    by_name: Map<&'a str, Vec<usize>>,
    is_used: Vec<bool>,
    /// The names of the instances, by all that tells two apart.
    instances: Map<String, String>,
    stems: Map<String, String>,
    waiting: Vec<Rule>,
    /// Set after a fault that could repeat without end.
    has_stopped: bool,
    diagnostics: &'a mut Diagnostics,
}

/// Gives the names of the rules that are gone.
pub fn expand(file: &mut File, diagnostics: &mut Diagnostics) -> Set<String> {
    let written = std::mem::take(&mut file.rules);
    let mut by_name: Map<&str, Vec<usize>> = Map::new();
    for (index, rule) in written.iter().enumerate() {
        by_name.entry(&rule.name.value).or_default().push(index);
    }
    let mut expander = Expander {
        written: &written,
        by_name,
        is_used: vec![false; written.len()],
        instances: Map::new(),
        stems: Map::new(),
        waiting: Vec::new(),
        has_stopped: false,
        diagnostics,
    };
    let is_own = |rule: &Rule| rule.span.start < file.imported_from;
    for rule in &written {
        if !rule.parameters.is_empty() {
            expander.check_head(rule, file);
        } else if rule.is_pub || is_own(rule) {
            expander.reach(&rule.name.value);
        }
    }
    let mut rules = Vec::new();
    while !expander.waiting.is_empty() {
        for mut rule in std::mem::take(&mut expander.waiting) {
            let arguments = rule.arguments.clone();
            for item in rule.alternatives.iter_mut().flat_map(|one| &mut one.items) {
                expander.item(item, &arguments, &file.broken);
            }
            rules.push(rule);
        }
    }
    rules.order_by(|rule| rule.span.start);
    let unused = written.iter().zip(&expander.is_used).filter(|(_, is_used)| !**is_used);
    for (rule, _) in unused.filter(|(rule, _)| is_own(rule) && file.broken.is_empty()) {
        let title = format!("rule `{}` is never used", rule.name.value);
        expander.diagnostics.push(Diagnostic::warning(rule.name.span, title).help("remove it"));
    }
    if expander.diagnostics.has_errors() {
        file.broken.push(BROKEN.to_owned());
    }
    file.rules = rules;
    let is_gone = |(rule, is_used): &(&Rule, bool)| !is_used || !rule.parameters.is_empty();
    let gone = written.iter().zip(expander.is_used).filter(is_gone);
    gone.map(|(rule, _)| rule.name.value.clone()).collect()
}

impl Expander<'_> {
    fn check_head(&mut self, rule: &Rule, file: &File) {
        if rule.is_pub {
            let error = Diagnostic::error(rule.name.span, "a rule with parameters cannot be `pub`");
            let help =
                format!("make one use of it an entry point: `pub all = {}<…>;`", rule.name.value);
            self.diagnostics.push(error.help(help));
        }
        let rules = self.written.iter().map(|other| &other.name);
        let tokens = file.tokens.iter().filter_map(|token| token.name.as_ref());
        let is_twin =
            |other: &&Text| other.value == rule.name.value && other.span != rule.name.span;
        if let Some(other) = rules.chain(tokens).find(is_twin) {
            self.diagnostics.push(duplicate(&rule.name, other.span));
        }
        for (index, parameter) in rule.parameters.iter().enumerate() {
            if let Some(first) =
                rule.parameters[..index].iter().find(|one| one.value == parameter.value)
            {
                self.diagnostics.push(duplicate(parameter, first.span));
            }
        }
    }

    /// Keeps the plain rules with this name.
    fn reach(&mut self, name: &str) {
        for &index in self.by_name.get(name).into_iter().flatten() {
            let rule = &self.written[index];
            if rule.parameters.is_empty() && !std::mem::replace(&mut self.is_used[index], true) {
                self.waiting.push(rule.clone());
            }
        }
    }

    fn template(&self, name: &str) -> Option<usize> {
        let all = self.by_name.get(name)?;
        all.iter().copied().find(|&index| !self.written[index].parameters.is_empty())
    }

    /// Puts in the `arguments` of the rule that `item` is in, and names each instance that it uses.
    fn item(&mut self, item: &mut Item, arguments: &[Argument<Item>], broken: &[String]) {
        let argument = |name: &str| arguments.iter().find(|one| one.parameter == name);
        let name = match &mut item.term {
            Term::Symbol(Symbol::Name(name)) => match (argument(name), self.template(name)) {
                (Some(argument), _) => return item.term = argument.item.term.clone(),
                (_, Some(template)) => Err(self.wrong_count(template, item.span, 0)),
                _ => return self.reach(name),
            },
            Term::Symbol(Symbol::Applied(application)) => {
                for inner in &mut application.arguments {
                    self.item(inner, arguments, broken);
                }
                let Text { value: name, span } = &application.rule;
                match self.template(name).filter(|_| argument(name).is_none()) {
                    Some(template) => self.instance(template, application, item.span),
                    None if broken.contains(name) => Ok(BROKEN.to_owned()),
                    None => Err(self.no_template(name, *span, argument(name).is_some())),
                }
            }
            _ => {
                let children = item.children_mut().into_iter();
                return children.for_each(|child| self.item(child, arguments, broken));
            }
        };
        item.term = Term::Symbol(Symbol::Name(name.unwrap_or_else(|error| {
            self.diagnostics.push(*error);
            BROKEN.to_owned()
        })));
    }

    fn no_template(&mut self, name: &str, span: Span, is_parameter: bool) -> Box<Diagnostic> {
        self.reach(name);
        let templates = self.written.iter().filter(|rule| !rule.parameters.is_empty());
        let similar = text::closest(name, templates.map(|rule| rule.name.value.as_str()));
        let error = Diagnostic::error(span, format!("`{name}` is no rule with parameters"));
        Box::new(match similar {
            _ if is_parameter => error.help("a parameter takes no arguments: give it an instance"),
            Some(similar) => error.respell(Span::new(span.start, span.start + name.len()), similar),
            None => {
                error.help(format!("declare it as `{name}<X> = …;`, or put a `<` token in quotes"))
            }
        })
    }

    fn wrong_count(&mut self, template: usize, span: Span, count: usize) -> Box<Diagnostic> {
        self.is_used[template] = true;
        let Rule { name, parameters, .. } = &self.written[template];
        let noun = if parameters.len() == 1 { "argument" } else { "arguments" };
        let title = format!("`{}` takes {} {noun}, not {count}", name.value, parameters.len());
        Diagnostic::error(span, title).also(name.span, "it is declared here").into()
    }

    /// The name of the instance, which is made if it is new.
    fn instance(
        &mut self,
        template: usize,
        application: &Application,
        span: Span,
    ) -> Result<String, Box<Diagnostic>> {
        let rule = &self.written[template];
        if application.arguments.len() != rule.parameters.len() {
            return Err(self.wrong_count(template, span, application.arguments.len()));
        }
        self.is_used[template] = true;
        let whole = [plain(application.arguments.clone(), span)];
        let (mut name, key) = (application.to_string(), key(application, &whole));
        if let Some(known) = self.instances.get(&key) {
            return Ok(known.clone());
        }
        let size = all_items(&whole).len() + name.matches('<').count();
        if size > limits::ARGUMENT_ITEMS + rule.parameters.len()
            || self.instances.len() == limits::INSTANCES
        {
            return match std::mem::replace(&mut self.has_stopped, true) {
                true => Ok(BROKEN.to_owned()),
                false => Err(endless(rule, span)),
            };
        }
        if self.has_stopped {
            return Ok(BROKEN.to_owned());
        }
        // Arguments can differ in their labels and actions alone.
        while self.stems.contains_key(&name) {
            name.push('\'');
        }
        let words = application.arguments.iter().map(|item| self.word(item));
        let stem = [rule.stem.clone()].into_iter().chain(words).collect_vec().join(" ");
        let arguments = rule.parameters.iter().zip(&application.arguments);
        let arguments = arguments.map(|(parameter, item)| argument(rule, &parameter.value, item));
        self.waiting.push(Rule {
            name: Text { value: name.clone(), span: rule.name.span },
            stem: stem.clone(),
            is_pub: false,
            parameters: Vec::new(),
            arguments: arguments.collect_vec(),
            ..rule.clone()
        });
        self.stems.insert(name.clone(), stem);
        self.instances.insert(key, name.clone());
        Ok(name)
    }

    /// What an argument adds to the names of its instance.
    fn word(&self, item: &Item) -> String {
        match &item.term {
            Term::Symbol(Symbol::Name(name)) => self.stems.get(name).unwrap_or(name).clone(),
            Term::Symbol(Symbol::Literal(literal)) => names::literal_name(literal),
            _ => item.children().first().map(|first| self.word(first)).unwrap_or_default(),
        }
    }
}

fn plain(items: Vec<Item>, span: Span) -> Alternative {
    Alternative { items, action: Action::Default, span }
}

/// A literal gives no value unless it is alone, so it gets a group where the rule's type wants one.
fn argument(rule: &Rule, parameter: &str, item: &Item) -> Argument<Item> {
    let is_wanted = rule.ty.as_ref().is_some_and(|ty| ty.has_word(parameter));
    let item = match item.symbol() {
        Some(Symbol::Literal(_)) if is_wanted => {
            Item::new(Term::Group(vec![plain(vec![item.clone()], item.span)]), item.span)
        }
        _ => item.clone(),
    };
    Argument { parameter: parameter.to_owned(), item }
}

/// Equal for uses that can be one rule.
fn key(application: &Application, arguments: &[Alternative]) -> String {
    let labels = all_items(arguments).into_iter().map(|item| {
        item.label.as_ref().map(|label| format!("{} {}", label.is_mut, label.name.value))
    });
    let actions = all_alternatives(arguments).into_iter().map(|one| match &one.action {
        Action::Default => None,
        Action::Code(code) => Some(format!("{:?}", code.span)),
        Action::Variant(name) => Some(name.value.clone()),
    });
    format!("{application} {:?}", labels.chain(actions).collect_vec())
}

fn endless(rule: &Rule, span: Span) -> Box<Diagnostic> {
    let name = &rule.name.value;
    Diagnostic::error(span, format!("the expansion of `{name}` does not end"))
        .label("each instance asks for another with larger arguments")
        .note(format!(
            "a grammar may have {} instances, each with {} items in its arguments",
            limits::INSTANCES,
            limits::ARGUMENT_ITEMS
        ))
        .help("where a rule leads back to itself, pass its parameters on as they are")
        .into()
}
