//! Every path that was public in version 0.1. This file fails to compile if one is lost.

#![allow(unused_imports)]

use abd_frontend::abd::proof::{
    Block as _, Construction as _, Derived as _, Inference as _, Reason as _, Source as _,
    Stated as _, Step as _, Variable as _, WrittenProof as _,
};
use abd_frontend::abd::{
    Names as _, Options as _, Reading as _, Theories as _, TooLarge as _, decimal as _,
    quantity as _, read_predicate as _, write as _, write_statements as _,
};
use abd_frontend::blocks::{
    BlockModel as _, Direction as _, Element as _, ElementId as _, Expr as _, ExprKind as _,
    Extras as _, Function as _, Hole as _, HoleKind as _, Kind as _, Lost as _, Multiplicity as _,
    Path as _, Role as _, Scalar as _, Tag as _, Unit as _, Value as _,
};
use abd_frontend::discard as _;
use abd_frontend::elaborate::{
    Assumption as _, Attached as _, CommandClaim as _, Elaboration as _, Member as _,
    NotFound as _, Options as _, Reading as _, Rollup as _, RollupNote as _, Stated as _,
    TreeConnection as _, TreeEntry as _, TreeSlot as _, elaborate as _, find as _,
};
use abd_frontend::export::owl::{Ontology as _, write as _};
use abd_frontend::export::smtlib::write as _;
use abd_frontend::input::{
    Format as _, Input as _, decode as _, load as _, load_text as _, may_be_model as _,
};
use abd_frontend::owl::read as _;
use abd_frontend::parts_list::{
    Amount as _, Column as _, Field as _, Forest as _, Mark as _, PartsList as _, is_blank as _,
    letters as _, read as _, report_some as _, unit_named as _,
};
use abd_frontend::problem::{
    Claim as _, ClaimKind as _, Design as _, Details as _, Margin as _, Origin as _, Problem as _,
    QuestionId as _, Structure as _, ValueName as _,
};
use abd_frontend::product::{
    Comparer as _, Kind as _, KindId as _, Likeness as _, Metric as _, Outline as _, Quantity as _,
    Slot as _, TooMuch as _, last_name as _, own_types as _,
};
use abd_frontend::requirements::{
    Class as _, Fault as _, FaultKind as _, Hierarchy as _, Identifier as _, Laws as _, Link as _,
    LinkKind as _, Origin as _, Parameter as _, Places as _, Reference as _, Register as _,
    Requirement as _, RequirementId as _, Statement as _, Time as _, Types as _, View as _,
    is_tail as _, parameters as _,
};
use abd_frontend::source::{
    Diagnostic as _, FileId as _, Severity as _, SourceFile as _, Sources as _, Span as _,
};
use abd_frontend::step::{Component as _, Export as _, Part as _, original_name as _, read as _};
use abd_frontend::sysml1::read as _;
use abd_frontend::sysml2::{count_syntax_errors as _, read as _, read_claim as _};
use abd_frontend::units::{quantity as _, symbol as _, unit as _};

#[test]
fn an_old_path_names_the_same_type_as_the_new_one() {
    use std::any::TypeId;

    use abd_frontend::model::theory::LoweredTheory;

    assert_eq!(TypeId::of::<abd_frontend::abd::Reading>(), TypeId::of::<LoweredTheory>());
}

#[test]
fn the_rare_fields_of_an_element_can_be_written_as_its_own() {
    let mut element = abd_frontend::blocks::Element::default();
    element.short_name.replace("w".into());
    assert_eq!(element.label(), Some("w"));
}
