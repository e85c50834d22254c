//! Rewrites a source file so that each of its mutants is behind a run-time switch.

use std::ops::Range;

use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ReturnType, Signature, Stmt};

/// The methods that take a closure whose result is a truth value.
const PREDICATES: [&str; 11] = [
    "all",
    "any",
    "filter",
    "find",
    "is_none_or",
    "is_ok_and",
    "is_some_and",
    "partition",
    "position",
    "retain",
    "take_while",
];

pub struct Mutant {
    pub file: String,
    pub line: usize,
    /// What is changed. It has no line number, so that it outlasts edits to other code.
    pub name: String,
}

/// The rewritten text. The number of each mutant is its place in `mutants`.
pub fn instrument(file: &str, text: &str, mutants: &mut Vec<Mutant>) -> syn::Result<String> {
    let mut finder = Finder { file, text, function: String::new(), mutants, wraps: Vec::new() };
    finder.visit_file(&syn::parse_file(text)?);

    // A wrap is found before those inside it, so it opens before them and closes after them.
    let wraps = &finder.wraps;
    let closings = wraps.iter().rev().map(|it| (it.range.end, &it.after));
    let openings = wraps.iter().map(|it| (it.range.start, &it.before));
    let mut insertions: Vec<_> = closings.chain(openings).collect();
    insertions.sort_by_key(|it| it.0);
    let mut rewritten = String::new();
    let mut done = 0;
    for (at, insertion) in insertions {
        rewritten += &text[done..at];
        rewritten += insertion;
        done = at;
    }
    Ok(rewritten + &text[done..])
}

struct Wrap {
    range: Range<usize>,
    before: String,
    after: String,
}

struct Finder<'a> {
    file: &'a str,
    text: &'a str,
    function: String,
    mutants: &'a mut Vec<Mutant>,
    wraps: Vec<Wrap>,
}

impl Finder<'_> {
    /// Adds a mutant, and gives the expression that tells whether it is active.
    fn switch(&mut self, change: &str, node: &dyn Spanned) -> String {
        let words: Vec<_> = self.text[node.span().byte_range()].split_whitespace().collect();
        let code: String = words.join(" ").chars().take(120).collect();
        let mut name = format!("{}: {change} `{code}`", self.function);
        while self.mutants.iter().any(|it| it.file == self.file && it.name == name) {
            name.push('\'');
        }
        self.mutants.push(Mutant { file: self.file.into(), line: node.span().start().line, name });
        format!("crate::switch::is_on({})", self.mutants.len() - 1)
    }

    fn wrap(&mut self, node: &dyn Spanned, before: &str, after: String) {
        self.wraps.push(Wrap { range: node.span().byte_range(), before: before.into(), after });
    }

    fn force(&mut self, expr: &Expr, value: bool) {
        if value && has_let(expr) {
            return;
        }
        let switch = self.switch(if value { "true for" } else { "false for" }, expr);
        if value {
            self.wrap(expr, "((", format!(") || {switch})"));
        } else if has_let(expr) {
            self.wrap(expr, "", format!(" && !{switch}"));
        } else {
            self.wrap(expr, "((", format!(") && !{switch})"));
        }
    }

    /// Forces a truth value each way, unless the mutants of its operands already do.
    fn condition(&mut self, expr: &Expr) {
        if matches!(expr, Expr::Lit(_)) {
            return;
        }
        for value in [true, false] {
            if neutral_value(expr) != Some(value) {
                self.force(expr, value);
            }
        }
    }

    fn function(&mut self, signature: &Signature, body: &Block) {
        if signature.constness.is_some() {
            return;
        }
        let outer = std::mem::replace(&mut self.function, signature.ident.to_string());
        if let ReturnType::Type(_, result) = &signature.output
            && &self.text[result.span().byte_range()] == "bool"
            && let Some(Stmt::Expr(last, None)) = body.stmts.last()
        {
            self.condition(last);
        }
        self.visit_block(body);
        self.function = outer;
    }
}

/// The value at which an operand of this `&&` or `||` has no say.
fn neutral_value(expr: &Expr) -> Option<bool> {
    match expr {
        Expr::Binary(it) if matches!(it.op, BinOp::And(_)) => Some(true),
        Expr::Binary(it) if matches!(it.op, BinOp::Or(_)) => Some(false),
        _ => None,
    }
}

fn has_let(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(it) => has_let(&it.left) || has_let(&it.right),
        _ => matches!(expr, Expr::Let(_)),
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_item_const(&mut self, _: &syn::ItemConst) {}

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            visit::visit_item_mod(self, item);
        }
    }

    fn visit_item_fn(&mut self, item: &syn::ItemFn) {
        self.function(&item.sig, &item.block);
    }

    fn visit_impl_item_fn(&mut self, item: &syn::ImplItemFn) {
        self.function(&item.sig, &item.block);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::If(it) => self.condition(&it.cond),
            Expr::Binary(it) => {
                for operand in [&it.left, &it.right] {
                    if let Some(value) = neutral_value(expr)
                        && neutral_value(operand) != Some(value)
                    {
                        self.force(operand, value);
                    }
                }
            }
            Expr::MethodCall(call) if call.method == "then" || call.method == "then_some" => {
                self.condition(&call.receiver);
            }
            Expr::MethodCall(call) if PREDICATES.iter().any(|it| call.method == it) => {
                if let Some(Expr::Closure(closure)) = call.args.first() {
                    self.condition(&closure.body);
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        if let Some((_, guard)) = &arm.guard {
            self.condition(guard);
        }
        visit::visit_arm(self, arm);
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        if let Stmt::Expr(expr, Some(_)) = statement
            && !matches!(expr, Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))
        {
            let switch = self.switch("delete", expr);
            match expr {
                // The value is still worked out, so that it moves what it did and borrows end in time.
                Expr::Assign(it)
                    if matches!((&*it.left, &*it.right), (Expr::Field(_), Expr::MethodCall(_))) =>
                {
                    self.wrap(statement, "'skip: { ", " }".into());
                    let after = format!("; if {switch} {{ break 'skip; }} value }}");
                    self.wrap(&it.right, "{ let value = ", after);
                }
                _ => self.wrap(statement, &format!("if !{switch} {{ "), " }".into()),
            }
        }
        visit::visit_stmt(self, statement);
    }
}
