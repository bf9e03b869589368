//! The unknowns, with their fluxes and sources.
//!
//! In what is read here, of `n` unknowns, symbol `i` is the value of unknown `i`, and symbols `n + 2 i` and
//! `n + 2 i + 1` are its derivatives.

use hpdpg_sdk::{Expr, Given, Interior, Result, Setup, Value, sum_without_noise};

use crate::calculus::{dot, gradient, is_zero, normal, says_exact};

/// Elements are dense, so the cost grows like the cube of the unknowns: with this many, a linear triangle takes seconds.
const MAX_UNKNOWNS: usize = 200;

/// The text of each symbol.
pub struct Names(Vec<String>);

impl Names {
    pub fn read(setup: &Setup) -> Result<Self> {
        let option: Given = setup.get("unknowns")?;
        let items: Vec<Given> = option.read()?;
        if items.is_empty() {
            return Err(option.error("a law needs an unknown"));
        }
        if items.len() > MAX_UNKNOWNS {
            return Err(
                option.error(format!("{} unknowns are more than the limit of {MAX_UNKNOWNS}", items.len()))
            );
        }
        let mut names: Vec<String> = items.iter().map(Given::read).collect::<Result<_>>()?;
        let derivatives: Vec<_> =
            names.iter().flat_map(|name| [format!("{name}_x"), format!("{name}_y")]).collect();
        names.extend(derivatives);
        for (index, name) in names.iter().enumerate() {
            let item = &items[if index < items.len() { index } else { (index - items.len()) / 2 }];
            let is_gradient =
                name.strip_prefix("grad_").is_some_and(|of| names[..items.len()].contains(&of.into()));
            if names[..index].contains(name) || (is_gradient && index < items.len()) {
                return Err(item.error(format!("`{name}` would name two things")));
            }
            if !setup.is_free_name(name) {
                return Err(item.error(format!(
                    "`{name}` cannot name an unknown or its derivative: it is no name, or that of a coordinate, a \
                    constant or a function"
                )));
            }
        }
        Ok(Self(names))
    }

    pub fn unknowns(&self) -> &[String] {
        &self.0[..self.0.len() / 3]
    }

    /// An option whose expressions may use the symbols.
    pub fn allow<'a>(&'a self, given: &Given<'a>) -> Given<'a> {
        given.with_unknowns(&self.0)
    }

    /// What a table has for each unknown. The only unknown of a law need not be named.
    pub fn by_unknown<'a>(&self, table: Option<Given<'a>>) -> Result<Vec<Option<Given<'a>>>> {
        let names = self.unknowns();
        let mut values = vec![None; names.len()];
        let Some(table) = table else { return Ok(values) };
        if !matches!(table.value, Value::Table(_)) {
            return match names {
                [_] => Ok(vec![Some(table)]),
                _ => Err(table.expected(&format!("a table with the keys {}", names.join(", ")))),
            };
        }
        for (key, value) in table.entries()? {
            let Some(index) = names.iter().position(|name| name == key) else {
                return Err(value.error(format!("`{key}` is not one of the unknowns: {}", names.join(", "))));
            };
            values[index] = Some(value);
        }
        Ok(values)
    }
}

pub struct Law<'a> {
    pub names: &'a Names,
    pub fluxes: Vec<[Expr; 2]>,
    pub sources: Vec<Expr>,
    /// About an axis, a source that is derived from `exact` also has this over `x`.
    pub hoop_sources: Vec<Expr>,
    pub exact: Option<Vec<Expr>>,
    /// The guesses that the user gave.
    pub initial: Vec<Option<Expr>>,
    pub ranges: Vec<[f64; 2]>,
}

impl<'a> Law<'a> {
    pub fn read(setup: &Setup, names: &'a Names) -> Result<Self> {
        let of_all = |key: &str, what: &str| -> Result<Vec<Given>> {
            let table: Given = setup.get(key)?;
            let values = names.by_unknown(Some(table.clone()))?.into_iter().zip(names.unknowns());
            let missing =
                |name| table.error(format!("the unknown `{name}` has no {what}; give `{key}.{name}`"));
            values.map(|(value, name)| value.ok_or_else(|| missing(name))).collect()
        };
        if setup.optional::<Given>("flux")?.is_none() {
            let name = &names.unknowns()[0];
            return Err(setup
                .options()
                .error(format!("the unknown `{name}` has no flux; give `flux.{name}`")));
        }
        let flux =
            |given: &Given| Ok(names.allow(given).read::<[Interior; 2]>()?.map(|component| component.0));
        let data = |given: &Given| Ok(given.read::<Interior>()?.0);
        let exact = match setup.optional::<Given>("exact")? {
            Some(_) => Some(of_all("exact", "exact solution")?.iter().map(data).collect::<Result<_>>()?),
            None => None,
        };
        let initial = names.by_unknown(setup.optional("initial")?)?;
        let mut law = Self {
            names,
            fluxes: of_all("flux", "flux")?.iter().map(flux).collect::<Result<_>>()?,
            sources: Vec::new(),
            hoop_sources: Vec::new(),
            ranges: names
                .by_unknown(setup.optional("range")?)?
                .iter()
                .map(read_range)
                .collect::<Result<_>>()?,
            exact,
            initial: initial
                .iter()
                .map(|given| given.as_ref().map(data).transpose())
                .collect::<Result<_>>()?,
        };
        law.sources = law.read_sources(setup)?;
        let is_manufactured: bool = setup.get("manufactured")?;
        for (given, flux) in names.by_unknown(setup.optional("source")?)?.iter().zip(&law.fluxes) {
            let exact =
                law.exact.as_ref().filter(|_| is_manufactured || given.as_ref().is_none_or(says_exact));
            let radial = exact
                .filter(|_| setup.is_axisymmetric())
                .map_or(0.0.into(), |exact| law.evaluated(&flux[0], exact));
            law.hoop_sources.push(radial);
        }
        for (unknown, name) in names.unknowns().iter().enumerate() {
            let mut symbols = law.terms().flat_map(Expr::unknowns);
            if !symbols.any(|symbol| law.owner(symbol) == unknown) {
                return Err(setup
                    .get::<Given>("flux")?
                    .error(format!("no flux or source depends on `{name}`")));
            }
        }
        Ok(law)
    }

    fn read_sources(&self, setup: &Setup) -> Result<Vec<Expr>> {
        let manufactured: Given = setup.get("manufactured")?;
        let is_manufactured: bool = manufactured.read()?;
        if is_manufactured && self.exact.is_none() {
            return Err(manufactured.error("a manufactured problem needs the `exact` solution"));
        }
        let source = |(given, flux): (Option<Given>, &[Expr; 2])| {
            let forcing = |source: &Expr| self.exact.as_ref().map(|exact| self.forcing(flux, source, exact));
            let derived = forcing(&0.0.into());
            let Some(given) = given else { return Ok(derived.unwrap_or(0.0.into())) };
            let Interior(source) = self.names.allow(&given).read_or_exact(derived.map(Interior))?;
            Ok(forcing(&source)
                .filter(|_| is_manufactured)
                .map_or(source.clone(), |forcing| &source + forcing))
        };
        self.names.by_unknown(setup.optional("source")?)?.into_iter().zip(&self.fluxes).map(source).collect()
    }

    /// `div F - S` for these values of the unknowns.
    fn forcing(&self, flux: &[Expr; 2], source: &Expr, values: &[Expr]) -> Expr {
        let mut terms = vec![-self.evaluated(source, values)];
        let mut sizes = Vec::new();
        // By the chain rule term by term, so that the size of each is known.
        for (axis, component) in flux.iter().enumerate() {
            terms.push(self.evaluated(&gradient(component)[axis], values));
            for symbol in component.unknowns() {
                let slope = self.evaluated(&component.derivative_in(symbol), values);
                let inner = gradient(&self.evaluated(&Expr::unknown(symbol), values));
                terms.push(&slope * &inner[axis]);
                sizes.push(&slope * &inner[1 - axis]);
            }
        }
        sum_without_noise(&terms, &sizes)
    }

    pub fn count(&self) -> usize {
        self.fluxes.len()
    }

    /// The symbols of an unknown's derivatives.
    pub fn derivatives(&self, unknown: usize) -> [usize; 2] {
        [0, 1].map(|axis| self.count() + 2 * unknown + axis)
    }

    fn owner(&self, symbol: usize) -> usize {
        symbol.checked_sub(self.count()).map_or(symbol, |derivative| derivative / 2)
    }

    fn terms(&self) -> impl Iterator<Item = &Expr> {
        self.fluxes.as_flattened().iter().chain(&self.sources)
    }

    /// Whether any flux or source has the value of this unknown.
    pub fn has_value(&self, unknown: usize) -> bool {
        self.terms().any(|term| term.unknowns().contains(&unknown))
    }

    /// Whether any flux or source has a derivative of this unknown.
    pub fn has_gradient(&self, unknown: usize) -> bool {
        self.terms().flat_map(Expr::unknowns).any(|symbol| self.derivatives(unknown).contains(&symbol))
    }

    /// Whether an unknown is transported, by a flux that has no other such unknown.
    pub fn is_transported_alone(&self, unknown: usize) -> bool {
        let is_transported = |symbol: usize| symbol < self.count() && !self.has_gradient(symbol);
        let mut symbols = self.fluxes[unknown].iter().flat_map(Expr::unknowns);
        is_transported(unknown) && !symbols.any(|symbol| symbol != unknown && is_transported(symbol))
    }

    /// For an equation `div (c u, c w) = 0` of two other unknowns with gradients: those, and `c`.
    pub fn solenoidal(&self, unknown: usize) -> Option<([usize; 2], f64)> {
        let multiple = |part: &Expr| {
            let [symbol] = part.unknowns()[..] else { return None };
            let is_plain = symbol < self.count() && self.has_gradient(symbol) && part.is_affine_in(symbol);
            let factor = part.derivative_in(symbol).as_constant()?;
            (is_plain && is_zero(&part.replace_unknowns(|_| 0.0.into()))).then_some((symbol, factor))
        };
        let [(u, c), (w, d)] = [multiple(&self.fluxes[unknown][0])?, multiple(&self.fluxes[unknown][1])?];
        (u != w
            && c == d
            && is_zero(&self.sources[unknown])
            && is_zero(&self.hoop_sources[unknown])
            && !self.has_gradient(unknown))
        .then_some(([u, w], c))
    }

    pub fn has_derivatives(&self, expression: &Expr) -> bool {
        expression.unknowns().last().is_some_and(|&symbol| symbol >= self.count())
    }

    /// An expression in the symbols, with these functions of position for the unknowns.
    pub fn evaluated(&self, expression: &Expr, values: &[Expr]) -> Expr {
        expression.replace_unknowns(|symbol| match symbol.checked_sub(self.count()) {
            None => values[symbol].clone(),
            Some(derivative) => gradient(&values[derivative / 2])[derivative % 2].clone(),
        })
    }

    /// `F.n`.
    pub fn normal_flux(&self, unknown: usize) -> Expr {
        dot(&self.fluxes[unknown], &normal())
    }
}

fn read_range(given: &Option<Given>) -> Result<[f64; 2]> {
    let Some(given) = given else { return Ok([f64::NEG_INFINITY, f64::INFINITY]) };
    let end = |end: &Given| match end.value {
        Value::Float(value) => Ok(*value),
        Value::Text(text) if matches!(text.trim(), "inf" | "-inf") => {
            text.trim().parse().map_err(|error| end.error(error))
        }
        _ => {
            end.read::<Expr>()?.as_constant().ok_or_else(|| end.error("an end of a range must be a constant"))
        }
    };
    let [low, high] = given.read::<[Given; 2]>()?;
    let [low, high] = [end(&low)?, end(&high)?];
    if low < high { Ok([low, high]) } else { Err(given.error(format!("{low} is not below {high}"))) }
}
