//! The library's `TradeStudy` (EXP-34).
//!
//! The reader also writes a study out as an expression. That expression is not used here, so that
//! it is tested too.

use std::cmp::Ordering;

use abd_frontend::model::blocks::{ElementId, Selection};

use crate::Value;
use crate::instance::{Outcome, unsupported};
use crate::reals::order;
use crate::schema::Sort;
use crate::world::{Frame, NodeId, World};

impl World<'_> {
    /// The alternative that a study selects. Gives `None` for a node that is no study.
    pub fn selected(&mut self, node: NodeId) -> Outcome<Option<Vec<Value>>> {
        let model = self.schema.model;
        let types = &self.nodes[node].types;
        let Some(study) = model.studies().iter().find(|it| types.contains(&it.case)) else {
            return Ok(None);
        };
        let selection = match &study.selection {
            Ok(selection) if model[study.case].holes.is_empty() => selection,
            _ => return unsupported("a trade study that is not read"),
        };
        let frame = Frame { node, scope: study.case };
        let better = if selection.is_maximized { Ordering::Greater } else { Ordering::Less };
        let mut best: Option<(Value, Value)> = None;
        for mut alternative in self.values_of(frame, &selection.alternatives)? {
            if let Value::Literal(variant) = alternative {
                alternative = self.as_designed(node, variant)?;
            }
            let score = self.score(frame, selection, &alternative)?;
            if best.as_ref().is_none_or(|it| order(&score, &it.1) == Some(better)) {
                best = Some((alternative, score));
            }
        }
        Ok(Some(best.map(|it| it.0).into_iter().collect()))
    }

    fn score(&mut self, frame: Frame, selection: &Selection, of: &Value) -> Outcome<Value> {
        let call = self.call(frame, selection.evaluation, &[])?;
        self.nodes[call].arguments.push((selection.parameter, vec![of.clone()]));
        match &self.result(call, None)?[..] {
            [score] if score.is_number() => Ok(score.clone()),
            _ => unsupported("an alternative without one score"),
        }
    }

    /// An object of a variant, which is outside the instance. A literal stays as it is.
    fn as_designed(&mut self, study: NodeId, variant: ElementId) -> Outcome<Value> {
        let schema = self.schema;
        let slot = schema.slot_of(vec![variant]);
        let variation = schema.model[variant].owner.unwrap_or(variant);
        if slot.sort != Sort::Objects {
            return Ok(Value::Literal(variant));
        }
        let holder = self.ancestry(study).find(|&it| self.place(it, variation).is_ok());
        let outer = holder.map(|it| (variation, self.frame_of(it, variation)));
        let node = self.use_of(None, &slot)?;
        self.nodes[node].outer.extend(outer);
        Ok(Value::Object(node))
    }
}
