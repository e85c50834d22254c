//! The library's trade studies, as a reader found them.

use super::{BlockModel, ElementId, Expr, ExprKind, Role, enclosing, items};

/// An analysis that is a `TradeStudy`.
#[derive(Clone, Debug)]
pub struct Study {
    pub case: ElementId,
    /// How it selects, or what it is that cannot be read.
    pub selection: Result<Selection, &'static str>,
}

#[derive(Clone, Debug)]
pub struct Selection {
    pub alternatives: Expr,
    pub is_maximized: bool,
    /// The calculation that scores an alternative, and its parameter.
    pub evaluation: ElementId,
    pub parameter: ElementId,
}

/// The score of one alternative, as an expression about a root.
#[derive(Clone, Debug)]
pub struct Score {
    /// The alternative's path, with dots.
    pub name: String,
    pub root: ElementId,
    pub expr: Expr,
}

impl Study {
    /// The score of each alternative, or what keeps them from being listed.
    pub fn scores(&self, model: &BlockModel) -> Result<Vec<Score>, &'static str> {
        let selection = self.selection.as_ref().map_err(|&what| what)?;
        let owner = enclosing(model, self.case).next();
        if owner.is_some_and(|it| enclosing(model, it).next().is_some() && !model[it].is_definition)
        {
            return Err("a trade study in a part of a part");
        }
        let mut scores = Vec::new();
        for item in items(&selection.alternatives) {
            let at = |kind| Expr { kind, span: item.span };
            let path = item
                .path()
                .filter(|it| !it.is_empty())
                .ok_or("alternatives that are not a list of names")?;
            let names: Vec<&str> = path.iter().filter_map(|&step| model[step].label()).collect();
            let (root, argument) = match owner {
                Some(owner) => (owner, item.clone()),
                // An alternative in a package is a design of its own, and so is a variant of one.
                None if enclosing(model, path[0]).count()
                    == usize::from(model[path[0]].role == Role::Variant) =>
                {
                    let member = |base, &step| at(ExprKind::Member(Box::new(base), step));
                    (path[0], path[1..].iter().fold(at(ExprKind::This), member))
                }
                None => return Err("an alternative that is named through a definition"),
            };
            let function =
                ExprKind::Member(Box::new(at(ExprKind::Element(self.case))), selection.evaluation);
            let call =
                ExprKind::Invoke(Box::new(at(function)), vec![(selection.parameter, argument)]);
            scores.push(Score { name: names.join("."), root, expr: at(call) });
        }
        Ok(scores)
    }
}
