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
BUNDLE = _codes("bundle, kit, multipack, parent, parent sku, parent item, conjunto, set, lot")

_TAX = "vat, tax, gst, iva, imposto, impuesto, mwst, ust, mehrwertsteuer, steuer, tva, taxe"
_TYPE = (
    "type, product type, item type, tipo, tipo de produto, tipo de artigo, tipo de producto, "
    "tipo de articulo, produktart, artikelart, produkttyp, type de produit, type d'article"
)
VAGUE = _names(f"{_TAX}, {_TYPE}")
"""Names whose cells must show what they are: "VAT" is as often a code or an amount as a rate."""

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
        "tax_rate": _names(f"{_TAX}, steuersatz, mehrwertsteuersatz, sales tax rate")
        + _with(_TAX, "rate, taxa, aliquota, tasa, tipo, satz, taux"),
        "stock_item": f"{_TYPE}, is stock item, inventory item, artigo de stock, inventariavel, "
        "inventariable, lagerartikel, bestandsgefuhrt, article stocke, gere en stock",
        "unit_step": "quantity step, qty step, quantity increment, incremento de quantidade, "
        "incremento de cantidad, mengenschritt, pas de quantite",
        "discontinued": "discontinued on, discontinued date, delisted, delisting date, "
        "descontinuado, data de descontinuacao, descatalogado, fecha de baja, ausgelistet, "
        "auslistungsdatum, date d'arret, date de dereferencement",
        "format": "store format, store type, formato, formato de loja, tipo de loja, "
        "formato de tienda, tipo de tienda, filialformat, filialtyp, format de magasin, "
        "type de magasin",
        "delivery_weeks": "semanas entre entregas, wochen zwischen lieferungen, "
        "semaines entre livraisons",
        "first_delivery": "first delivery date, primeira entrega, primera entrega, "
        "erste lieferung, premiere livraison",
        "order_time": "momento da encomenda, momento del pedido, bestellzeitpunkt, "
        "moment de commande",
        "opened": "opened on, open date, opening date, data de abertura, fecha de apertura, "
        "eroffnung, eroffnungsdatum, date d'ouverture",
        "closed": "closed on, close date, closing date, data de encerramento, fecha de cierre, "
        "schliessung, schliessungsdatum, date de fermeture",
        "service_level": "target service level, nivel de servico, nivel de servicio, servicegrad, "
        "niveau de service, taux de service",
        "start": "from, start date, closed from, date, day, inicio, data de inicio, data, desde, "
        "fecha de inicio, fecha, von, beginn, datum, debut, date de debut, promotion start, "
        "promo start, valid from, aktionsbeginn, gultig ab, gultig von",
        "end": "to, until, end date, closed until, fim, data de fim, ate, fin, fecha de fin, "
        "hasta, bis, ende, date de fin, promotion end, promo end, valid to, valid until, "
        "aktionsende, gultig bis",
        "component": _codes(
            "component, component sku, child, child sku, child item, componente, komponente, "
            "composant"
        ),
        "replaces": "replaces sku, replaces item, predecessor, old sku, previous sku, substitui, "
        "artigo anterior, sustituye a, reemplaza a, articulo anterior, ersetzt, vorganger, "
        "vorgaenger, vorgangerartikel, remplace, article remplace, ancien article",
        "in_stock": "available, availability, on shelf, on shelf availability, osa, em stock, "
        "em estoque, disponivel, disponibilidade, en stock, disponible, disponibilidad, "
        "auf lager, verfugbar, verfugbarkeit, disponibilite",
        "kind": _names("type, mechanic, tipo, mecanica, aktionsart, aktionstyp, mecanique")
        + _with("promotion, promo, promocao, promocion", "type, kind, tipo"),
        "discount": "discount rate, price cut, desconto, descuento, rabatt, nachlass, remise, "
        "reduction",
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
