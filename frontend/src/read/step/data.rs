//! A file's instances once they are checked, with what is assigned to each: PLCS says most things
//! by instances that point at their subject.

use rustc_hash::FxHashMap;

use super::schema;
use super::syntax::{Instance, Value};
use crate::base::Code;
use crate::base::source::Diagnostic;
use crate::model::plcs::{OWN_LIBRARY, PARTY};
use crate::model::requirements::{Class, Clock, Identifier, Time};

/// Each entity that is assigned to others, and which of its parameters has them.
const ASSIGNMENTS: [(&str, usize); 6] = [
    ("ASSIGNED_PROPERTY", 3),
    ("CLASSIFICATION_ASSIGNMENT", 1),
    ("DATE_OR_DATE_TIME_ASSIGNMENT", 2),
    ("IDENTIFICATION_ASSIGNMENT", 3),
    (PARTY, 2),
    ("PROPERTY_REPRESENTATION", 1),
];

pub(super) struct Data {
    instances: Vec<Instance>,
    positions: FxHashMap<u64, usize>,
    /// The positions of the assignments to the instance with each number.
    assigned: FxHashMap<u64, Vec<usize>>,
}

impl Data {
    /// An instance with an error is reported, and then has no entity and no values.
    pub(super) fn new(mut instances: Vec<Instance>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut positions = FxHashMap::default();
        for (at, instance) in instances.iter().enumerate() {
            positions.entry(instance.number).or_insert(at);
        }
        let entity_of = |number| positions.get(&number).map(|&at: &usize| &*instances[at].entity);
        let mut broken = Vec::new();
        for (at, instance) in instances.iter().enumerate() {
            let fault = match positions[&instance.number] == at {
                true => schema::fault(instance, &entity_of),
                false => {
                    Some((Code::Duplicate, "has the number of an earlier instance".to_owned()))
                }
            };
            if let Some((code, what)) = fault {
                diagnostics.push(instance.error(code, &what));
                broken.push(at);
            }
        }
        for at in broken {
            (instances[at].entity, instances[at].values) = Default::default();
            instances[at].others.clear();
        }
        let mut assigned: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        for (at, instance) in instances.iter().enumerate() {
            let mut items = Vec::new();
            for (_, parameter) in ASSIGNMENTS.iter().filter(|it| *it.0 == *instance.entity) {
                instance.values[*parameter].references(&mut items);
            }
            for item in items {
                assigned.entry(item).or_default().push(at);
            }
        }
        Self { instances, positions, assigned }
    }

    pub(super) fn items(&self) -> impl Iterator<Item = Item<'_>> {
        self.instances.iter().map(|instance| Item { data: self, instance })
    }

    pub(super) fn all<'a>(&'a self, entity: &'a str) -> impl Iterator<Item = Item<'a>> {
        let matching = self.instances.iter().filter(move |instance| *instance.entity == *entity);
        matching.map(|instance| Item { data: self, instance })
    }

    /// The instances of an entity, by the number of the instance that a parameter refers to.
    pub(super) fn by_owner<'a>(&'a self, entity: &'a str, parameter: usize) -> Owned<'a> {
        let mut owned = Owned::default();
        for item in self.all(entity) {
            owned.entry(item.follow(parameter).map(|owner| owner.number)).or_default().push(item);
        }
        owned
    }
}

/// Under `None` are those with no owner.
pub(super) type Owned<'a> = FxHashMap<Option<u64>, Vec<Item<'a>>>;

impl Instance {
    pub(super) fn error(&self, code: Code, what: &str) -> Diagnostic {
        code.error(self.span, format!("#{} {} {what}", self.number, self.entity))
    }
}

/// An instance, with the means to follow its references.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    data: &'a Data,
    instance: &'a Instance,
}

impl std::ops::Deref for Item<'_> {
    type Target = Instance;
    fn deref(&self) -> &Instance {
        self.instance
    }
}

impl<'a> Item<'a> {
    /// A string, unless it is one of the templates' ways to give none.
    pub(super) fn text(self, parameter: usize) -> Option<&'a str> {
        let text = self.instance.values.get(parameter)?.as_text()?;
        Some(text).filter(|text| !matches!(*text, "" | "/IGNORE" | "/NULL"))
    }

    pub(super) fn string(self, parameter: usize) -> Option<String> {
        self.text(parameter).map(str::to_owned)
    }

    /// A number as it is written, with or without a type around it.
    pub(super) fn digits(self, parameter: usize) -> Option<&'a str> {
        match self.instance.values.get(parameter)? {
            Value::Number(digits) => Some(digits),
            Value::Typed(inner) if let [Value::Number(digits)] = &inner[..] => Some(digits),
            _ => None,
        }
    }

    /// The instances that a parameter refers to.
    pub(super) fn members(self, parameter: usize) -> impl Iterator<Item = Self> {
        let data = self.data;
        let mut numbers = Vec::new();
        if let Some(value) = self.values.get(parameter) {
            value.references(&mut numbers);
        }
        let instance = |number| Some(&data.instances[*data.positions.get(&number)?]);
        numbers.into_iter().filter_map(instance).map(move |instance| Self { data, instance })
    }

    pub(super) fn follow(self, parameter: usize) -> Option<Self> {
        self.members(parameter).next()
    }

    pub(super) fn assigned(self, entity: &'a str) -> impl Iterator<Item = Self> {
        let data = self.data;
        let all =
            data.assigned.get(&self.number).into_iter().flatten().map(|&at| &data.instances[at]);
        all.filter(move |it| *it.entity == *entity).map(move |instance| Self { data, instance })
    }

    pub(super) fn classes(self) -> impl Iterator<Item = Class> {
        self.assigned("CLASSIFICATION_ASSIGNMENT").filter_map(|assignment| {
            let class = assignment.follow(0)?;
            let library = class.follow(3).and_then(|library| library.string(0));
            Some(Class { name: class.string(1).or(class.string(0))?, library })
        })
    }

    /// What an assignment or a relationship means: its class, or else the string that says so.
    pub(super) fn role(self, parameter: usize) -> Option<Class> {
        self.classes().next().or(self.text(parameter).map(Class::named))
    }

    /// Those that others gave it. `own_identifier` has those that an export did.
    pub(super) fn identifiers(self) -> impl Iterator<Item = Identifier> {
        let is_of_version = self.entity.ends_with("_VERSION");
        self.assigned("IDENTIFICATION_ASSIGNMENT").filter_map(move |assignment| {
            let owner = assignment.assigned(PARTY).find_map(|party| party.follow(0)?.party_name());
            let value = assignment.string(0)?;
            let class = assignment.role(1);
            let is_own = class.as_ref().is_some_and(is_own);
            (!is_own).then_some(Identifier { value, is_of_version, class, owner })
        })
    }

    pub(super) fn own_identifier(self, class: &str) -> Option<String> {
        let mut all = self.assigned("IDENTIFICATION_ASSIGNMENT");
        all.find(|assignment| assignment.has_own_class(class))?.string(0)
    }

    pub(super) fn has_own_class(self, name: &str) -> bool {
        self.classes().any(|class| is_own(&class) && class.name == name)
    }

    /// The id in its first parameter, or else the first that is assigned to it.
    pub(super) fn id(self) -> Option<String> {
        self.string(0).or_else(|| Some(self.identifiers().next()?.value))
    }

    /// The name of an organisation, or of a person in one.
    pub(super) fn party_name(self) -> Option<String> {
        // Not by `identifiers`, as an organisation may own its own identifier.
        let organisation = |it: Self| {
            let assigned = || it.assigned("IDENTIFICATION_ASSIGNMENT").find_map(|id| id.string(0));
            it.string(1).or(it.string(0)).or_else(assigned)
        };
        if &*self.entity != "PERSON_IN_ORGANIZATION" {
            return organisation(self);
        }
        let names =
            self.follow(0).into_iter().flat_map(|person| [person.string(1), person.string(0)]);
        let employer = self.follow(1).and_then(organisation).map(|name| format!("({name})"));
        Some(names.chain([employer]).flatten().collect::<Vec<_>>().join(" "))
    }

    /// Its properties whose values are strings or numbers, by name.
    pub(super) fn properties(self) -> impl Iterator<Item = (String, String)> {
        self.assigned("ASSIGNED_PROPERTY").filter_map(|property| {
            let name = property.string(1).or_else(|| Some(property.classes().next()?.name))?;
            let representation = property.assigned("PROPERTY_REPRESENTATION").next()?.follow(2)?;
            // A long text is in numbered pieces, as a set has no order.
            let mut pieces: Vec<Self> = representation.members(4).collect();
            pieces.sort_by_key(|piece| piece.text(0).and_then(|name| name.parse::<u64>().ok()));
            Some((name, pieces.into_iter().map(Self::shown).collect::<Option<_>>()?))
        })
    }

    fn shown(self) -> Option<String> {
        match self.digits(2) {
            Some(digits) => Some(format!("{digits} {}", self.follow(1)?.id()?)),
            None => self.values.get(1)?.as_text().map(str::to_owned),
        }
    }

    pub(super) fn property(self, name: &str) -> Option<String> {
        self.properties().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// A date, or a date with a time.
    pub(super) fn time(self) -> Option<Time> {
        let whole =
            |it: Self, at| it.digits(at)?.split('.').next()?.parse::<i32>().ok().map(i64::from);
        let (date, clock) = match &*self.entity {
            "DATE_TIME" => {
                let time = self.follow(1)?;
                let zone = self.follow(1)?.follow(3)?;
                let sign =
                    if zone.values.get(2) == Some(&Value::Word("BEHIND".into())) { -1 } else { 1 };
                let offset = sign * (whole(zone, 0)? * 60 + whole(zone, 1).unwrap_or(0));
                let [minute, second] = [1, 2].map(|at| whole(time, at).unwrap_or(0));
                (self.follow(0)?, Some(Clock::new(whole(time, 0)?, minute, second, offset)?))
            }
            _ => (self, None),
        };
        Time::new(whole(date, 0)?, whole(date, 1)?, whole(date, 2)?, clock)
    }
}

pub(super) fn is_own(class: &Class) -> bool {
    class.library.as_deref() == Some(OWN_LIBRARY)
}
