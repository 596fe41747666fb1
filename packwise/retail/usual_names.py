"""What planners' files call each field, in English, Portuguese, Spanish, German and French.

Case, accents, punctuation and words such as "de" do not matter. A name that may mean something
else is left out on purpose: "Sales" is as often money as units.
"""

_CODE_WORDS = "code, id, no, n, nr, num, number, ref, key, cod, codigo, numero, nummer"


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split(", "))


def _with(nouns: str, words: str) -> tuple[str, ...]:
    """Return each noun before and after each word: "item no", "código artigo"."""
    pairs = [(noun, word) for noun in _names(nouns) for word in _names(words)]
    return tuple(f"{a} {b}" for pair in pairs for a, b in (pair, pair[::-1]))


def _codes(nouns: str) -> tuple[str, ...]:
    return _names(nouns) + _with(nouns, _CODE_WORDS)


def _titles(nouns: str) -> tuple[str, ...]:
    return _with(nouns, "name, description, desc, nome, descricao, nombre, descripcion, nom")


_ITEM = (
    "sku, item, article, material, product, artigo, produto, articulo, producto, artikel, produit"
)
_STORE = "store, shop, site, branch, outlet, loja, tienda, sucursal, filial, filiale, magasin"
_DC = "dc, warehouse, depot, distribution centre, distribution center, entreposto, armazem, almacen, lager, entrepot"  # noqa: E501
_SUPPLIER = "supplier, vendor, fornecedor, proveedor, lieferant, fournisseur"
_CATEGORY = "category, categoria, kategorie, warengruppe, categorie"

SKU_NAME = _titles(_ITEM) + _names("artikelbezeichnung, materialkurztext, libelle article")
STORE_NAME = (*_titles(_STORE), "filialname")
DC_NAME = _titles(_DC)
SKU_COST = _names("cost, custo, coste, costo, kosten, cout")

USUAL_NAMES = {
    name: _names(names) if isinstance(names, str) else names
    for name, names in {
        "sku": _codes(f"{_ITEM}, upc, ean, gtin")
        + _names("stock code, barcode, matnr, art nr, referencia, reference"),
        "store": _codes(f"{_STORE}, location, markt, point de vente")
        + _names("filialnummer, filialnr"),
        "dc": _codes(_DC),
        "box": _codes("box, caixa, caja, karton, carton"),
        "ticket": _codes("ticket, receipt, transaction, basket, invoice, talao, bon, beleg"),
        "from_store": "from, origin, source, sender, origem, origen, von, origine",
        "to_store": "to, destination, receiver, destino, nach, ziel",
        "name": "description, nome, descricao, designacao, nombre, descripcion, bezeichnung, "
        "beschreibung, nom, libelle, designation",
        "department": "dept, department name, departamento, abteilung, departement, rayon",
        "supplier": _names(f"{_SUPPLIER}, manufacturer") + _titles(_SUPPLIER),
        "category": _names(_CATEGORY) + _titles(_CATEGORY),
        "subcategory": "subcategoria, unterkategorie, sous categorie",
        "unit_cost": "cost price, purchase price, cost per unit, custo unitario, preco de custo, "
        "coste unitario, costo unitario, precio de compra, einkaufspreis, ek, ek preis, "
        "stuckkosten, prix d'achat, cout unitaire",
        "price": "unit price, retail price, selling price, sales price, preco, preco de venda, "
        "pvp, precio, precio de venta, preis, verkaufspreis, vk, vk preis, prix, prix de vente",
        "pack": "ship pack, pack size, pack qty, case size, case qty, units per case, "
        "units per pack, embalagem, unidades por caixa, unidades por caja, embalaje, vpe, "
        "verpackungseinheit, gebinde, colisage, pcb",
        "unit_weight_kg": "weight, peso, peso unitario, gewicht, poids",
        "unit_length_cm": "length, comprimento, largo, longitud, lange, laenge, longueur",
        "unit_width_cm": "width, largura, ancho, breite, largeur",
        "unit_height_cm": "height, altura, alto, hohe, hoehe, hauteur",
        "length_cm": "comprimento, largo, longitud, lange, laenge, longueur",
        "width_cm": "largura, ancho, breite, largeur",
        "height_cm": "altura, alto, hohe, hoehe, hauteur",
        "max_weight_kg": "max weight, peso maximo, maximalgewicht, poids maximum",
        "shelf_life_days": "validade, vida util, haltbarkeit, duree de vie",
        "markdown_rate": "markdown rate",
        "delivery_days": "dias de entrega, liefertage, jours de livraison",
        "lead_days": "prazo de entrega, plazo de entrega, lieferzeit, delai de livraison",
        "latitude": "lat, latitud, breitengrad",
        "longitude": "lon, lng, long, longitud, langengrad",
        "cost": "trip cost, custo, coste, costo, kosten, cout",
        "date": "day, week, iso week, year week, sales date, sale date, invoice date, "
        "transaction date, week start, week starting, week ending, week end date, data, dia, "
        "data de venda, semana, fecha, fecha de venta, datum, verkaufsdatum, tag, woche, kw, "
        "kalenderwoche, jour, date de vente, semaine",
        "units": "quantity, qty, units sold, quantity sold, qty sold, sales units, sales qty, "
        "quantidade, qtd, qtde, unidades, cantidad, menge, absatz, stuck, anzahl, quantite, qte, "
        "unites",
        "on_hand": "stock, stock on hand, soh, inventory, quantity, qty, estoque, existencias, "
        "bestand, lagerbestand",
        "in_transit": "em transito, en transito, unterwegs, en transit",
    }.items()
}
