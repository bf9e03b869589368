//! `mesh.periodic` and `mesh.axisymmetric`, which apply to a first mesh of any form.

use std::sync::Arc;

use hpdpg_abi::abi_stable::std_types::ROption;
use hpdpg_curved::Map;
use hpdpg_mesh::grade::{Pairing, conform};
use hpdpg_mesh::{Mesh, Point, Tag, Topology, between, io};

use super::MeshSource;
use super::polygon::one_or_many;
use crate::Result;
use crate::document::{Item, Node, Place, Section, Value};
use crate::run::files;

pub(super) const KEYS: [&str; 2] = ["periodic", "axisymmetric"];

/// A point is on the axis, or is the image of another, to within this share of the domain.
const ON_AXIS: f64 = 1e-12;
const AT_IMAGE: f64 = 1e-8;

/// The tags of the two sides of each pair.
pub(crate) type Pairs = Vec<[Vec<Tag>; 2]>;

/// The keys as they were given.
#[derive(Clone, Default)]
pub(crate) struct Symmetry {
    periodic: Option<Node>,
    axisymmetric: Option<Node>,
}

/// What they come to on a mesh.
#[derive(Clone, Default)]
pub(crate) struct Found {
    pub pairings: Arc<[Pairing]>,
    pub for_plugins: hpdpg_abi::Symmetry,
}

impl Symmetry {
    /// Settles in the resolved manifest whether a file's `$Periodic` counts. It does unless the PDE has a condition for
    /// those sides, or the manifest is that of a stored run which does not say.
    pub fn read(root: &mut Section, source: &mut MeshSource, warnings: &mut Vec<String>) -> Result<Self> {
        let entries = one_or_many(root.get("pde").and_then(|pde| pde.get("boundary")))?;
        let named = entries.iter().flat_map(|entry| one_or_many(entry.get("on")).unwrap_or_default());
        let named: Vec<String> = named.filter_map(|side| label(&side).ok()).collect();
        let mut section = root.section("mesh")?;
        if let MeshSource::File { path, bytes, is_periodic, .. } = source {
            if section.get("periodic").is_none()
                && bytes.windows(9).any(|word| word == b"$Periodic")
                && let Ok(mut loaded) = io::parse(bytes)
            {
                let tags = loaded.take_periodic_pairs().concat().concat();
                let is_among = |name: &String| {
                    let group = loaded.mesh.boundary_groups.find(name);
                    group.map_or(name == "all", |group| group.tags.iter().any(|tag| tags.contains(tag)))
                };
                let is_stored =
                    path.ends_with(files::INPUT_MSH) && path.with_file_name(files::RECORD).exists();
                let is_joined = !(tags.is_empty() || is_stored || named.iter().any(is_among));
                section.or("periodic", is_joined);
                let note = "the sides that `$Periodic` pairs are joined; `mesh.periodic = false` would make them boundaries";
                warnings.extend(is_joined.then(|| format!("{}: {note}", path.display())));
            }
            *is_periodic =
                section.get("periodic").is_some_and(|own| matches!(own.node.value, Value::Boolean(true)));
        }
        let inherited =
            if let MeshSource::Run(earlier) = source { earlier.symmetry().clone() } else { Self::default() };
        let [periodic, axisymmetric] = KEYS.map(|key| section.get(key).map(|item| item.node.clone()));
        Ok(Self {
            periodic: periodic.or(inherited.periodic),
            axisymmetric: axisymmetric.or(inherited.axisymmetric),
        })
    }

    /// Finds the pairs and the axis, and fits the mesh to them. `of_file` are the pairs that its file has.
    pub fn apply(&self, mesh: &mut Mesh, map: &Map, of_file: Pairs, place: &Place) -> Result<Found> {
        let item = |key: &str, node| Item { name: format!("mesh.{key}"), node };
        let mut found = Found::default();
        if let Some(item) = self.periodic.as_ref().map(|node| item(KEYS[0], node)) {
            found.pairings = pairings(&item, mesh, map, of_file)?.into();
            found.for_plugins.periodic = found.pairings.iter().flat_map(|own| own.tags.concat()).collect();
        }
        if let Some(item) = self.axisymmetric.as_ref().map(|node| item(KEYS[1], node))
            && item.boolean()?
        {
            let (radius, axis) = revolve(&item, mesh, map)?;
            (found.for_plugins.radius, found.for_plugins.axis) = (ROption::RSome(radius), axis.into());
            let moves_radius =
                |own: &Pairing| own.angle != 0.0 || own.image(0, [0.0; 2])[0].abs() > AT_IMAGE * radius;
            if found.pairings.iter().any(moves_radius) {
                return Err(place.error("an axisymmetric domain can be periodic only along its axis"));
            }
        }
        Ok(found)
    }
}

fn label(item: &Item) -> Result<String> {
    match item.node.value {
        Value::Integer(number) => Ok(number.to_string()),
        _ => item.text().map(str::to_owned),
    }
}

fn pairings(item: &Item, mesh: &Mesh, map: &Map, of_file: Pairs) -> Result<Vec<Pairing>> {
    let tags_of = |side: &Item| -> Result<Vec<Tag>> {
        let (mut tags, groups) = (Vec::new(), &mesh.boundary_groups);
        for name in one_or_many(Some(side.clone()))? {
            let missing =
                || name.error(format!("is no side of the mesh, which has: {}", groups.labels().join(", ")));
            tags.extend(&groups.find(&label(&name)?).ok_or_else(missing)?.tags);
        }
        Ok(tags)
    };
    let pairs: Vec<(Item, [Vec<Tag>; 2])> = match item.node.value {
        Value::Boolean(false) => Vec::new(),
        Value::Boolean(true) if of_file.is_empty() => {
            return Err(item.error("can be true only for a Gmsh file with `$Periodic`; give pairs such as [[\"left\", \"right\"]]"));
        }
        Value::Boolean(true) => of_file.into_iter().map(|tags| (item.clone(), tags)).collect(),
        _ => {
            let pair = |pair: Item<'_>| -> Result<_> {
                let [first, second] = pair
                    .pair()
                    .map_err(|_| item.expected("a list of pairs, such as [[\"left\", \"right\"]]"))?;
                Ok([tags_of(&first)?, tags_of(&second)?])
            };
            item.list()?.into_iter().map(|own| Ok((own.clone(), pair(own)?))).collect::<Result<_>>()?
        }
    };
    let (mut found, mut used) = (Vec::new(), Vec::new());
    for (item, tags) in pairs {
        for side in &tags {
            if side.iter().any(|tag| used.contains(tag)) {
                return Err(item.error("has a side that is joined already"));
            }
            used.extend(side.iter().copied());
        }
        let pairing = Pairing::new(mesh, tags)
            .map_err(|error| item.error(format!("cannot join its sides: {error}")))?;
        if !map.is_identity() && !joins_images(&pairing, mesh, map) {
            return Err(item
                .error("cannot join its sides: they are curved, and not alike in their curves and corners"));
        }
        found.push(pairing);
    }
    Ok(found)
}

/// The middle of an edge on the boundary and two more of its points, on the true domain.
fn images(mesh: &Mesh, map: &Map, topology: &Topology, ends: [usize; 2]) -> [Point; 3] {
    let region = topology.find(ends).map_or(0, |edge| mesh.regions[topology.edges[edge].left.triangle]);
    [0.1, 0.5, 0.8].map(|share| map.point(mesh.segment(ends).point(share), region))
}

/// Whether the motion of the reference polygon's sides is also that of the true ones.
fn joins_images(pairing: &Pairing, mesh: &Mesh, map: &Map) -> bool {
    let (mut mesh, mut labels) = (mesh.clone(), vec![0; mesh.triangles.len()]);
    conform(&mut mesh, &mut labels, std::slice::from_ref(pairing));
    let (topology, tolerance) = (Topology::new(&mesh), AT_IMAGE * mesh.extent());
    pairing.twins(&mesh).into_iter().all(|twins| {
        let [own, other] = twins.map(|ends| images(&mesh, map, &topology, ends));
        own.into_iter()
            .zip(other)
            .all(|(own, other)| between(pairing.image(0, own), other).norm() <= tolerance)
    })
}

/// The largest radius, and the tags on the axis. Edges there get a tag of their own if they share one with others.
fn revolve(item: &Item, mesh: &mut Mesh, map: &Map) -> Result<(f64, Vec<Tag>)> {
    let ([[least, _], [largest, _]], tolerance) =
        (map.inscribed(mesh).bounding_box(), ON_AXIS * mesh.extent());
    if least < -tolerance {
        return Err(item.error(format!(
            "takes x as the radius, but the domain reaches x = {least:.4e}; give only the half with x >= 0"
        )));
    }
    mesh.vertices.iter_mut().filter(|vertex| vertex[0].abs() <= tolerance).for_each(|vertex| vertex[0] = 0.0);
    let topology = Topology::new(mesh);
    let is_on_axis =
        |ends: [usize; 2]| images(mesh, map, &topology, ends).iter().all(|point| point[0] <= tolerance);
    let on_axis: Vec<bool> = mesh.tagged_edges.iter().map(|edge| is_on_axis(edge.vertices)).collect();
    let tags = || mesh.tagged_edges.iter().map(|edge| edge.tag);
    let others: Vec<Tag> = tags().zip(&on_axis).filter(|own| !own.1).map(|own| own.0).collect();
    let unused = tags()
        .chain(mesh.boundary_groups.0.iter().map(|group| group.number))
        .max()
        .unwrap_or(0)
        .saturating_add(1);
    let mut axis = Vec::new();
    for (edge, _) in mesh.tagged_edges.iter_mut().zip(on_axis).filter(|own| own.1) {
        edge.tag = if others.contains(&edge.tag) { unused } else { edge.tag };
        axis.push(edge.tag);
    }
    axis.sort_unstable();
    axis.dedup();
    Ok((largest, axis))
}
