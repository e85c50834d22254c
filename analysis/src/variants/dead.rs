//! The warning of `abd check` for a variant that the assertions leave no implementation.

use abd_frontend::base::Code;
use abd_kernel::{Symbol, SymbolKind, TypeRole};
use rustc_hash::FxHashSet;

use super::Line;
use crate::base::Error;
use crate::check::Diagnostic;
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::space::Space;
use crate::verdict::Verdict;

/// Each design takes a copy of the theory, so only the first few are looked at.
const MOST_DESIGNS: usize = 8;

/// A warning for each variant that is dead wherever a design could choose it.
pub fn warn_of_dead_variants(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
) -> Result<Vec<Diagnostic>, Error> {
    let FrozenProblem { workspace, problem, theory, .. } = frozen;
    let t = theory.terms();
    let is_variant = |symbol: Symbol| {
        t.declaration(symbol).is_some_and(|it| it.kind == SymbolKind::Type(TypeRole::Variant))
    };
    let has_variants = (0..t.declarations().len() as u32).map(Symbol).any(is_variant);
    if !has_variants || theory.axioms().iter().all(|axiom| axiom.stage == 0) {
        return Ok(Vec::new());
    }
    let mut alive = FxHashSet::default();
    let mut dead = Vec::new();
    let designs = problem.designs.iter().enumerate();
    let buildable = designs.filter(|(_, it)| {
        it.details.is_some() && answers.verdict(it.consistent) == Verdict::Proved
    });
    for (at, design) in buildable.take(MOST_DESIGNS) {
        let mut line = Line::new(Space::of(workspace, problem, theory, at, false, None)?);
        let points = &line.space.outline.points;
        let symbols: Vec<Symbol> =
            points.iter().flat_map(|it| &it.alternatives).map(|it| it.symbol).collect();
        if !symbols.iter().copied().any(is_variant) {
            continue;
        }
        let survey = line.space.oracle.survey(&[], &line.wishes[..symbols.len()], None);
        let suspects = survey.impossible.into_iter().filter(|&it| is_variant(symbols[it]));
        line.settle(suspects.map(|wish| vec![wish]).collect())?;
        let killers = line.killers()?;
        // A variant that no rule kills was passed over by a binding, so this design is one product.
        if killers.iter().all(|(_, rules)| !rules.is_empty()) {
            dead.extend(
                killers.into_iter().map(|(wish, rules)| (symbols[wish], &design.name, rules)),
            );
        }
        alive.extend(
            (0..symbols.len())
                .filter(|&it| line.verdict(it) != Verdict::Refuted)
                .map(|it| symbols[it]),
        );
    }
    workspace.host.stop_if_cancelled()?;
    let mut warnings = Vec::new();
    for (symbol, design, rules) in dead {
        let (Some(declaration), Some(&span)) =
            (t.declaration(symbol), problem.symbol_spans.get(symbol.0 as usize))
        else {
            continue;
        };
        if alive.insert(symbol) {
            let message =
                format!("no implementation of `{design}` has the variant `{}`", declaration.name);
            let rules: Vec<String> = rules.iter().map(|it| format!("`{}`", it.name)).collect();
            let warning = Code::DeadVariant
                .warning(span, message)
                .with_help(format!("it is ruled out by {}", rules.join(" and ")));
            warnings.push(Diagnostic::new(&workspace.sources, &warning));
        }
    }
    Ok(warnings)
}
