//! A model as SysML v1 XMI, in which the body of a usage is a block of its own.

use std::iter::successors;

use crate::construct::Construct;
use crate::model::{Attribute, Class, Form, Member, Model, Range, Sort, Usage, Value, class_name};

/// The constructs that v1 can say.
pub const CONSTRUCTS: [Construct; 12] = [
    Construct::Part,
    Construct::OptionalPart,
    Construct::Collection,
    Construct::UnboundedCollection,
    Construct::Subsetting,
    Construct::Redefinition,
    Construct::Specialisation,
    Construct::Value,
    Construct::Override,
    Construct::FreeNumber,
    Construct::Sum,
    Construct::Assertion,
];

pub fn text(model: &Model) -> String {
    let mut blocks = String::new();
    let mut stereotypes = String::new();
    for (id, class) in model.classes.iter().enumerate() {
        if class.form != Form::Removed {
            blocks += &block(model, id);
            stereotypes += &format!("<s:Block base_Class='{}'/>", class_name(id));
        }
    }
    format!(
        "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml' \
         xmlns:s='http://www.omg.org/spec/SysML/20181001/SysML'><uml:Model name='P'>\n\
         <packagedElement xmi:type='uml:DataType' xmi:id='Real' name='Real'/>\n\
         <packagedElement xmi:type='uml:DataType' xmi:id='Integer' name='Integer'/>\n\
         {blocks}</uml:Model>{stereotypes}</xmi:XMI>\n"
    )
}

fn block(model: &Model, id: usize) -> String {
    let class = &model.classes[id];
    let name = class_name(id);
    let mut text =
        format!("<packagedElement xmi:type='uml:Class' xmi:id='{name}' name='{name}'>\n");
    for &parent in &class.parents {
        text += &format!("<generalization general='{}'/>\n", class_name(parent));
    }
    for member in &class.members {
        text += &match member {
            Member::Attribute(attribute) => value_property(model, id, attribute),
            Member::Usage(usage) => part_property(model, id, usage),
            Member::Assertion { condition, .. } => rule(&condition.written()),
            _ => unreachable!("v1 cannot say {member:?}"),
        };
    }
    text + "</packagedElement>\n"
}

fn rule(body: &str) -> String {
    let body = quick_xml::escape::escape(body);
    format!("<ownedRule><specification><body>{body}</body></specification></ownedRule>\n")
}

/// v1 has no fixed values but those of equations.
fn value_property(model: &Model, id: usize, attribute: &Attribute) -> String {
    let name = &attribute.name;
    let mut text = match &attribute.value {
        Value::Fixed(literal) => rule(&format!("{name} = {literal}")),
        Value::Formula(formula) => rule(&format!("{name} = {}", formula.written())),
        Value::None | Value::Default(_) => String::new(),
        Value::Variants(_) => unreachable!("no construct of v1 writes a variation of attributes"),
    };
    if is_property(attribute) {
        let type_name = if attribute.sort == Sort::Integer { "Integer" } else { "Real" };
        let default = match &attribute.value {
            Value::Default(literal) => format!("<defaultValue value='{literal}'/>"),
            _ => String::new(),
        };
        text += &format!(
            "<ownedAttribute xmi:id='{}.{name}' name='{name}' type='{type_name}' {}>{default}\
             </ownedAttribute>\n",
            class_name(id),
            link("redefinedProperty", &declarers(model, &model.classes[id].parents, name), name),
        );
    }
    text
}

fn is_property(attribute: &Attribute) -> bool {
    !attribute.is_redefinition || matches!(attribute.value, Value::Default(_))
}

/// v1 inherits neither a type nor a multiplicity, so each property states them anew.
fn part_property(model: &Model, id: usize, usage: &Usage) -> String {
    let name = &usage.name;
    let declared = model.declared_usages(&[id]);
    let first = |name: &String| declared.iter().find(|it| it.name == *name && !it.is_redefinition);
    let mut wider = successors(first(name), |it| first(it.subsets.as_ref()?));
    let class = usage.body.or(usage.class).or_else(|| wider.find_map(|it| it.class));
    let range = usage.range.or_else(|| first(name)?.range).unwrap_or(Range::ONE);
    let subsetted = match &usage.subsets {
        Some(wide) => link("subsettedProperty", &declarers(model, &[id], wide), wide),
        None => String::new(),
    };
    format!(
        "<ownedAttribute xmi:id='{}.{name}' name='{name}' aggregation='composite' type='{}' \
         {subsetted} {}><lowerValue value='{}'/><upperValue value='{}'/></ownedAttribute>\n",
        class_name(id),
        class.map(class_name).unwrap_or_default(),
        link("redefinedProperty", &declarers(model, &model.classes[id].parents, name), name),
        range.least,
        range.upper(),
    )
}

/// The most specific of these classes and their supertypes that declare a property.
fn declarers(model: &Model, classes: &[usize], name: &str) -> Vec<usize> {
    let declares = |class: &Class| {
        class.usages().any(|it| it.name == name)
            || class.attributes().any(|it| it.name == name && is_property(it))
    };
    let mut all = model.lineage(classes);
    all.retain(|&it| declares(&model.classes[it]));
    let parents: Vec<_> = all.iter().flat_map(|&it| model.classes[it].parents.clone()).collect();
    all.difference(&model.lineage(&parents)).copied().collect()
}

fn link(key: &str, owners: &[usize], name: &str) -> String {
    let targets: Vec<_> = owners.iter().map(|&it| format!("{}.{name}", class_name(it))).collect();
    if targets.is_empty() { String::new() } else { format!("{key}='{}'", targets.join(" ")) }
}
