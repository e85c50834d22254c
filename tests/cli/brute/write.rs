//! A design as SysML v2 text and as v1 XMI.

use super::design::{Class, Comparison, Design, Form, Measure, Usage};

pub fn comparison(Comparison(left, relation, right): Comparison) -> String {
    let [left, right] = [left, right].map(|measure| match measure {
        Measure::M => "m".into(),
        Measure::S => "s".into(),
        Measure::Total => "total_m".into(),
        Measure::Size(name) => format!("size(p{name})"),
        Measure::Sum(name) => format!("sum(p{name}.m)"),
        Measure::Number(number) => number.to_string(),
    });
    format!("{left} {relation} {right}")
}

fn each<T>(items: impl IntoIterator<Item = T>, write: impl Fn(T) -> String) -> String {
    items.into_iter().map(write).collect()
}

fn rollup(names: &[usize]) -> String {
    format!("m{}", each(names, |name| format!(" + sum(p{name}.s)")))
}

pub fn v2(design: &Design) -> String {
    let definition = |(id, class): (usize, &Class)| {
        let parents: Vec<_> = class.parents.iter().map(|it| format!("C{it}")).collect();
        let variant = |it: usize| {
            let variant = &design.classes[it];
            format!(" variant part C{it} : C{} {}", variant.parents[1], v2_body(design, variant))
        };
        match class.form {
            Form::Definition => {
                format!("part def C{id} :> {} {}\n", parents.join(", "), v2_body(design, class))
            }
            Form::Variation => {
                let variants = each(design.variants(id), variant);
                format!("variation part def C{id} :> C0 {{{variants} }}\n")
            }
            Form::Body | Form::Variant => String::new(),
        }
    };
    format!(
        "package P {{ private import ScalarValues::*;\n\
         private import NumericalFunctions::*; private import SequenceFunctions::*;\n\
         part def C0 {{ attribute m : Real default 1; attribute s : Real default 2; }}\n{}}}\n",
        each(design.classes.iter().enumerate().skip(1), definition)
    )
}

fn v2_body(design: &Design, class: &Class) -> String {
    let sign = |is_bound| if is_bound { "=" } else { "default" };
    let members = [
        each(class.m, |(m, is_bound)| format!(" attribute :>> m {} {m};", sign(is_bound))),
        each(&class.usages, |usage| v2_usage(design, usage)),
        each(&class.rollup, |names| format!(" attribute :>> s = {};", rollup(names))),
        each(&class.assertions, |&it| format!(" assert constraint {{ {} }}", comparison(it))),
    ];
    format!("{{{} }}", members.concat())
}

fn v2_usage(design: &Design, usage: &Usage) -> String {
    let pieces = [
        format!(" part {}p{}", if usage.is_redefinition { ":>> " } else { "" }, usage.name),
        each(usage.class, |class| format!(" : C{class}")),
        each(usage.range, |(least, most)| format!("[{least}..{}]", upper(most))),
        each(usage.subsets, |wide| format!(" :> p{wide}")),
        each(usage.variant, |it| format!(" = C{}::C{it}", design.classes[it].parents[0])),
        usage.body.map_or(";".into(), |body| v2_body(design, &design.classes[body])),
    ];
    pieces.concat()
}

fn upper(most: Option<usize>) -> String {
    most.map_or("*".into(), |most| most.to_string())
}

/// v1 has no variations, and no bound values but those of equations.
pub fn v1(design: &Design) -> Option<String> {
    let ids = 0..design.classes.len();
    design.of_form(Form::Variation).is_empty().then(|| {
        format!(
            "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml' \
             xmlns:s='http://www.omg.org/spec/SysML/20181001/SysML'><uml:Model name='P'>\n\
             <packagedElement xmi:type='uml:DataType' xmi:id='Real' name='Real'/>\n\
             {}</uml:Model>{}</xmi:XMI>\n",
            each(ids.clone(), |id| block(design, id)),
            each(ids, |id| format!("<s:Block base_Class='C{id}'/>"))
        )
    })
}

fn block(design: &Design, id: usize) -> String {
    let class = &design.classes[id];
    let rule = |body: String| {
        let body = quick_xml::escape::escape(body);
        format!("<ownedRule><specification><body>{body}</body></specification></ownedRule>")
    };
    let value = |name: &str, default: usize| {
        let is_wanted = |it: &Class| matches!(it.m, Some((_, false)));
        let redefined = redefined(design, id, is_wanted, |it| format!("C{it}.{name}"));
        format!(
            "<ownedAttribute xmi:id='C{id}.{name}' name='{name}' type='Real' {redefined}>\
             <defaultValue value='{default}'/></ownedAttribute>"
        )
    };
    let members = [
        each(&class.parents, |parent| format!("<generalization general='C{parent}'/>")),
        each(class.m, |(m, is_bound)| match is_bound {
            true => rule(format!("m = {m}")),
            false => value("m", m),
        }),
        if id == 0 { value("s", 2) } else { String::new() },
        each(&class.usages, |usage| property(design, id, usage)),
        each(&class.rollup, |names| rule(format!("s = {}", rollup(names)))),
        each(&class.assertions, |&it| rule(comparison(it))),
    ];
    let members = members.concat();
    format!(
        "<packagedElement xmi:type='uml:Class' xmi:id='C{id}' name='C{id}'>{members}\
         </packagedElement>\n"
    )
}

/// The most specific supertypes of a class that declare something.
fn declarers(design: &Design, id: usize, declares: impl Fn(&Class) -> bool) -> Vec<usize> {
    let mut all = design.lineage(design.classes[id].parents.clone());
    all.retain(|&it| declares(&design.classes[it]));
    let hidden = design.lineage(all.iter().flat_map(|&it| design.classes[it].parents.clone()));
    all.difference(&hidden).copied().collect()
}

fn redefined(
    design: &Design,
    id: usize,
    declares: impl Fn(&Class) -> bool,
    name: impl Fn(usize) -> String,
) -> String {
    let all: Vec<_> = declarers(design, id, declares).into_iter().map(name).collect();
    if all.is_empty() { String::new() } else { format!("redefinedProperty='{}'", all.join(" ")) }
}

/// v1 inherits neither a type nor a multiplicity, so each property states them anew.
fn property(design: &Design, id: usize, usage: &Usage) -> String {
    let (name, known) = (usage.name, design.usages([id]));
    let first = |name| known.iter().find(|it| it.name == name && !it.is_redefinition).unwrap();
    let declares = |name| move |class: &Class| class.usages.iter().any(|it| it.name == name);
    let mut wider = std::iter::successors(Some(first(name)), |it| it.subsets.map(first));
    let class = usage.body.or(usage.class).or_else(|| wider.find_map(|it| it.class)).unwrap();
    let (least, most) = usage.range.or(first(name).range).unwrap_or((1, Some(1)));
    let subsets = each(usage.subsets, |wide| {
        let is_own = declares(wide)(&design.classes[id]);
        let owner = if is_own { id } else { declarers(design, id, declares(wide))[0] };
        format!("subsettedProperty='C{owner}.p{wide}'")
    });
    format!(
        "<ownedAttribute xmi:id='C{id}.p{name}' name='p{name}' aggregation='composite' \
         type='C{class}' {subsets} {}><lowerValue value='{least}'/><upperValue value='{}'/>\
         </ownedAttribute>",
        redefined(design, id, declares(name), |it| format!("C{it}.p{name}")),
        upper(most)
    )
}
