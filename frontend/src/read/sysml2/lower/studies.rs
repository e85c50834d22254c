//! The library's `TradeStudy`, which is written out as the calculation that the library defines.
//!
//! ```text
//! subject = (a, b);  objective : MinimizeObjective;  calc :>> evaluationFunction { .. }
//! selectedAlternative = (a, b)->selectOne { in x; f(x) == (a, b)->minimize { in y; f(y) } }
//! ```

use super::Lowering;
use crate::base::source::Span;
use crate::model::blocks::{
    BlockModel, Direction, Element, ElementId, Expr, ExprKind, Extras, Function, Hole, HoleKind,
    Kind, Role, Selection, Study, Value, items,
};
use crate::model::ledger::Construct;
use crate::read::sysml2::resolve::Target;

/// What an element is, by the library element that it specialises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Piece {
    Study,
    Objective { is_maximized: bool },
    Evaluation,
}

impl Lowering<'_, '_> {
    /// Notes an element that specialises a piece of the library's study, and says whether it does.
    pub(super) fn note_study_piece(
        &mut self,
        element: ElementId,
        target: Target,
        name: &str,
    ) -> bool {
        let is_in_library =
            matches!(target, Target::Library(it) if it.package().name() == "TradeStudies");
        let piece = match name {
            "TradeStudy" if is_in_library => Piece::Study,
            "MinimizeObjective" if is_in_library => Piece::Objective { is_maximized: false },
            "MaximizeObjective" if is_in_library => Piece::Objective { is_maximized: true },
            "EvaluationFunction" if is_in_library => return true,
            "evaluationFunction" => Piece::Evaluation,
            _ => return false,
        };
        self.study_pieces.push((element, piece));
        true
    }
}

/// Gives each study that is used its selected alternative.
pub(super) fn write_out(
    model: &mut BlockModel,
    pieces: &[(ElementId, Piece)],
    extents: &[(Span, ElementId)],
) {
    if pieces.is_empty() {
        return;
    }
    let piece_of = |model: &BlockModel, id: ElementId| {
        let generals = model.generals(id);
        let mut own = pieces.iter().filter(|it| generals.contains(&it.0)).map(|it| it.1);
        let first = own.next()?;
        own.all(|other| other == first).then_some(first)
    };
    let is_case = |&id: &ElementId| model.construct(id).is_some_and(Construct::is_case);
    let studies: Vec<ElementId> = model
        .ids()
        .filter(is_case)
        .filter(|&id| piece_of(model, id) == Some(Piece::Study))
        .collect();
    let mut selections = Vec::new();
    for &case in &studies {
        let generals = model.generals(case);
        let members: Vec<ElementId> =
            generals.iter().flat_map(|&it| model[it].members.clone()).collect();
        let pieces: Vec<_> =
            members.iter().filter_map(|&it| Some((it, piece_of(model, it)?))).collect();
        // A study that another specialises would hand down a selection that the other may change.
        let is_pattern = studies.iter().any(|&it| it != case && model.generals(it).contains(&case));
        if !is_pattern && !model[case].is_definition {
            selections.push((case, selection(model, &members, &pieces, extents), members, pieces));
        }
    }
    for &case in &studies {
        model[case].kind = Kind::Calculation;
    }
    for (case, selection, members, pieces) in selections {
        match &selection {
            Ok(selection) => select(model, case, selection, &members),
            Err(what) => {
                let hole = Hole {
                    kind: HoleKind::Unsupported,
                    span: model[case].span,
                    what: (*what).into(),
                };
                model[case].extras_mut().holes.push(hole);
            }
        }
        for (objective, piece) in pieces {
            if matches!(piece, Piece::Objective { .. })
                && model[objective].members.is_empty()
                && selection.is_ok()
            {
                model[objective].kind = Kind::Other;
                model.set_construct(objective, Construct::Restated);
            }
        }
        model.add_study(Study { case, selection });
    }
}

/// `members` are the study's, its own first.
fn selection(
    model: &BlockModel,
    members: &[ElementId],
    pieces: &[(ElementId, Piece)],
    extents: &[(Span, ElementId)],
) -> Result<Selection, &'static str> {
    let subjects = || members.iter().copied().filter(|&it| model[it].role == Role::Subject);
    let listed = subjects()
        .find_map(|it| model[it].value.as_ref())
        .ok_or("a trade study whose subject has no list of alternatives")?;
    let alternatives = variants_of(model, &listed.expr, extents).unwrap_or(listed.expr.clone());
    let (objective, is_maximized) = (pieces.iter())
        .find_map(|&(id, piece)| match piece {
            Piece::Objective { is_maximized } => Some((id, is_maximized)),
            _ => None,
        })
        .ok_or("a trade study that neither minimises nor maximises")?;
    let generals = model.generals(objective);
    let mut said = generals.iter().flat_map(|&it| &model[it].members);
    if said.any(|&it| {
        model[it].value.is_some()
            || model[it].role != Role::Member
            || model[it].kind == Kind::Calculation
    }) {
        return Err("a trade study whose objective says more than its direction");
    }
    let mut evaluations = pieces.iter().filter(|it| it.1 == Piece::Evaluation).map(|it| it.0);
    let evaluation = evaluations.next().ok_or("a trade study with no evaluation function")?;
    if evaluations.any(|it| model[it].owner == model[evaluation].owner) {
        return Err("a trade study with several evaluation functions");
    }
    let generals = model.generals(evaluation);
    let mut inputs = generals.iter().flat_map(|&it| &model[it].members).copied();
    let parameter = inputs.find(|&it| model[it].direction == Some(Direction::In));
    // A parameter that is given all the alternatives stands for each in turn.
    let paths = |list: &Expr| items(list).iter().map(Expr::path).collect::<Option<Vec<_>>>();
    let is_each = |value: &Expr| {
        matches!(value.kind, ExprKind::Element(named) if subjects().any(|it| it == named))
            || paths(value).is_some() && paths(value) == paths(&alternatives)
    };
    let parameter = parameter
        .filter(|&it| model[it].value.as_ref().is_none_or(|value| is_each(&value.expr)))
        .ok_or("an evaluation function with no free parameter")?;
    Ok(Selection { alternatives, is_maximized, evaluation, parameter })
}

/// The variants that `all V` lists, if the expression is that and `V` is a variation.
fn variants_of(model: &BlockModel, list: &Expr, extents: &[(Span, ElementId)]) -> Option<Expr> {
    let span = list.span;
    let &(_, variation) = extents.iter().find(|it| it.0 == span)?;
    let members = model[variation].members.iter().filter(|&&it| model[it].role == Role::Variant);
    let variants: Vec<Expr> =
        members.map(|&it| Expr { kind: ExprKind::Element(it), span }).collect();
    let is_listed = model[variation].is_variation && !variants.is_empty();
    is_listed.then_some(Expr { kind: ExprKind::Sequence(variants), span })
}

/// `{ in alternative; body }`, where the body is made from the score of that alternative.
fn lambda(
    model: &mut BlockModel,
    case: ElementId,
    selection: &Selection,
    body: impl FnOnce(Expr) -> Expr,
) -> Expr {
    let span = model[case].span;
    let lambda = model.add(Element {
        kind: Kind::Calculation,
        span,
        owner: Some(case),
        ..Element::default()
    });
    let name = Some("alternative".into());
    let parameter = Element {
        name,
        span,
        owner: Some(lambda),
        direction: Some(Direction::In),
        ..Element::default()
    };
    let argument = Expr { kind: ExprKind::Element(model.add(parameter)), span };
    let call = ExprKind::Call(selection.evaluation, vec![(selection.parameter, argument)]);
    model[lambda].result = Some(Box::new(body(Expr { kind: call, span })));
    Expr { kind: ExprKind::Lambda(lambda), span }
}

fn apply(function: Function, operands: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Apply(function, operands), span }
}

/// Binds the study's result to the first alternative that has the best score.
fn select(model: &mut BlockModel, case: ElementId, selection: &Selection, members: &[ElementId]) {
    let span = model[case].span;
    let results: Vec<ElementId> =
        members.iter().copied().filter(|&it| model[it].role == Role::Return).collect();
    if results.iter().any(|&it| model[it].value.is_some()) {
        let what = "a trade study that names its own result".into();
        return model[case].extras_mut().holes.push(Hole {
            kind: HoleKind::Unsupported,
            span,
            what,
        });
    }
    // A calculation with no name would be taken for a lambda.
    model[selection.evaluation].name.get_or_insert("evaluationFunction".into());
    let all = &selection.alternatives;
    let scores = apply(
        Function::Collect,
        vec![all.clone(), lambda(model, case, selection, |score| score)],
        span,
    );
    let best = apply(
        if selection.is_maximized { Function::Max } else { Function::Min },
        vec![scores],
        span,
    );
    let is_best =
        lambda(model, case, selection, |score| apply(Function::Equal, vec![score, best], span));
    let expr = apply(
        Function::Head,
        vec![apply(Function::Select, vec![all.clone(), is_best], span)],
        span,
    );
    let result = match results.first() {
        Some(&own) if model[own].owner == Some(case) => own,
        inherited => model.add(Element {
            name: inherited
                .map_or(Some("selectedAlternative".into()), |&it| model[it].name.clone()),
            span,
            owner: Some(case),
            role: Role::Return,
            direction: Some(Direction::Out),
            extras: Extras { redefines: Vec::from_iter(inherited.copied()), ..Extras::default() }
                .boxed(),
            ..Element::default()
        }),
    };
    model[result].value = Some(Box::new(Value { expr, is_default: false }));
}
