// Sets the blocks of blocks.py. Their texts arrive as JSON strings, which are never markup.
#let report = json("report.json")
#let ink = rgb("#17497a")
#let faint = rgb("#59626b")
#let hair = 0.4pt + rgb("#cfd4da")
#let tones = (good: rgb("#1d6f42"), bad: rgb("#b3261e"), doubt: rgb("#9a5b00"), quiet: faint)

#set document(title: report.title, author: report.company)
#set text(font: "DejaVu Sans", size: 8.2pt, lang: report.language, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set list(indent: 1pt, spacing: 0.75em)
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: 16pt)
#show heading.where(level: 1): set block(below: 0.6em)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 2): set block(above: 1.8em, below: 0.8em)
#show heading.where(level: 3): set text(size: 9pt)
#show heading.where(level: 3): set block(above: 1.5em, below: 0.7em)

// A very long word, such as a file's name, may break anywhere rather than leave its cell.
#let plain(words) = {
  if words.contains(regex("\\S{32}")) {
    show regex("\\S{32,}"): it => it.text.clusters().map(box).join()
    words
  } else { words }
}

#let toned(cell) = {
  if type(cell) == str { return plain(cell) }
  if cell.tone == "code" { return text(font: "DejaVu Sans Mono", size: 0.9em, cell.text) }
  let bold = cell.tone not in ("", "quiet")
  set text(fill: tones.at(cell.tone, default: black), weight: if bold { 700 } else { 400 })
  plain(cell.text)
}

#let table-of(it, front: false) = {
  let kinds = it.columns.clusters()
  set text(size: if front { 8.2pt } else { 7.4pt })
  set par(leading: 0.45em)
  block(breakable: it.rows.len() > 9, above: if front { 1.6em } else { 1em }, below: 1em, table(
    columns: kinds.map(kind => if kind in "we" { 1fr } else { auto }),
    align: (x, y) => (
      (if kinds.at(x) in "re" { right } else { left }) + (if y == 0 { bottom } else { top })
    ),
    inset: (x, y) => (
      y: 3.2pt,
      left: if x == 0 { 0pt } else { 5pt },
      right: if x + 1 == kinds.len() { 0pt } else { 5pt },
    ),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + ink } else { hair }),
    table.header(..it.head.map(head => text(
      fill: ink,
      ..if front { (weight: 700) } else { (size: 7pt) },
      plain(head.replace(" [", "\n[")),
    ))),
    ..it.rows.flatten().map(cell => table.cell(breakable: false, toned(cell))),
  ))
}

#let facts-of(it) = block(breakable: false, table(
  columns: (auto, 1fr),
  align: (left, right),
  inset: (x: 0pt, y: 2.9pt),
  stroke: (x, y) => (bottom: if y == 0 and it.title != "" { 0.7pt + ink } else { hair }),
  ..if it.title != "" { (table.cell(colspan: 2, text(fill: ink, weight: 700, it.title)),) },
  ..it.rows.map(((name, value)) => (pad(right: 6pt, text(fill: faint, name)), toned(value))).flatten(),
))

#let caption(chart) = text(size: 7.6pt, weight: 700, plain(chart.caption))

#let charts-of(it) = for row in it.rows {
  block(breakable: false, above: 1.3em, below: 1.3em, grid(
    columns: (1fr,) * row.len(),
    column-gutter: 4mm,
    row-gutter: 1.2mm,
    ..row.map(chart => align(bottom, caption(chart))),
    ..row.map(chart => image(chart.file, width: 100%, alt: chart.caption)),
  ))
}

#let set-block(it) = {
  if it.type == "Heading" {
    heading(level: it.level + 1, outlined: it.level == 1, plain(it.text))
  } else if it.type == "Paragraph" {
    block(sticky: it.tone == "quiet", text(size: if it.tone == "quiet" { 7.4pt } else { 1em }, toned(it)))
  } else if it.type == "Bullets" {
    list(..it.items.map(plain))
  } else if it.type == "Table" {
    table-of(it)
  } else if it.type == "Facts" {
    facts-of(it)
  } else {
    charts-of(it)
  }
}

#let front-of(it) = {
  grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    align: (left + top, right + top),
    {
      heading(level: 1, plain(it.title))
      if it.subtitle != "" { text(fill: faint, size: 9pt, plain(it.subtitle)) }
    },
    block(width: if report.company == "" and report.logo == none { 0mm } else { 58mm }, {
      if report.logo != none {
        layout(room => {
          let size = measure(image(report.logo, height: 13mm))
          let fitted = if size.width > room.width { (width: 100%) } else { (height: 13mm) }
          block(below: 1.6mm, image(report.logo, alt: "Logo", ..fitted))
        })
      }
      text(weight: 700, plain(report.company))
    }),
  )
  let colour = tones.at(it.verdict.tone, default: faint)
  block(above: 4mm, below: 3mm, grid(
    columns: (auto, 1fr),
    align: horizon,
    inset: (x: 4mm, y: 3mm),
    fill: (colour, colour.lighten(91%)),
    text(fill: white, weight: 700, size: 13pt, it.verdict.text), plain(it.reason),
  ))
  if it.warnings.len() > 0 {
    let amber = tones.at("doubt")
    block(
      above: 0mm, below: 3mm, width: 100%, inset: (x: 3mm, y: 2mm),
      fill: amber.lighten(91%), stroke: (left: 1.2mm + amber),
      text(size: 9pt, stack(spacing: 1.8mm, ..it.warnings.map(plain))),
    )
  }
  grid(columns: (1fr,) * it.facts.len(), column-gutter: 8mm, ..it.facts.map(facts-of))
  for each in it.blocks {
    if each.type == "Table" { table-of(each, front: true) } else { set-block(each) }
  }
  for chart in it.chart.rows.flatten() {
    block(above: 1.2em, below: 1mm, caption(chart))
    block(height: 1fr, width: 100%, above: 0mm, align(center, layout(room => image(
      chart.file,
      alt: chart.caption,
      ..if measure(image(chart.file, width: room.width)).height > room.height {
        (height: room.height)
      } else { (width: 100%) },
    ))))
  }
  block(breakable: false, above: 3mm, grid(
    columns: (1fr,) * it.signers.len(),
    column-gutter: 8mm,
    ..it.signers.map(signer => {
      block(below: 12mm, text(fill: ink, weight: 700, signer))
      block(width: 100%, stroke: (top: 0.5pt), inset: (top: 3pt), text(7pt, faint, it.signature))
    }),
  ))
}

#for part in report.parts {
  set page(
    paper: report.paper,
    margin: (left: 22mm, right: 16mm, top: 20mm, bottom: 18mm),
    header: if part.stamp != "" {
      block(width: 100%, fill: rgb("#ffe9a8"), inset: 4pt, align(center, text(weight: 700, part.stamp)))
    },
    footer: context {
      set text(size: 6.8pt, fill: faint)
      let pages = (counter(page).get().first(), counter(page).final().first())
      grid(
        columns: (1fr, auto),
        column-gutter: 6mm,
        plain(part.footer), pages.fold(report.page, (words, n) => words.replace("#", str(n), count: 1)),
      )
    },
  )
  front-of(part.front)
  pagebreak(weak: true)
  part.blocks.map(set-block).join()
}
