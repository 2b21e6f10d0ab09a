"""Every word that the layouts know. A new spelling of a header goes into `HEADERS`.

Spellings are in lower case and without accents. Spacing, a plural s and a unit do not matter.
Those of scales and currencies are in values/units.py, and of measures in values/qualifiers.py.
"""


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# For each role four tiers, of which the first with a column wins: headers that say it outright,
# headers that may mean it, and the same two again for other languages and rarer words. Only add to
# the last two, since a word there cannot take the role from a column that has it today.
# A "count" is the supply or the bid's own quantity, as its numbers show.
HEADERS = {
    "agent": (
        "agent,advertiser,bidder,buyer",
        "winner,customer,client,user,participant,person,player,company,account,campaign,team",
        "bieter,kaufer,werbetreibender,encherisseur,acheteur,annonceur,soumissionnaire,postor,"
        "licitador,comprador,anunciante,licitante,offerente,acquirente,inserzionista,bieder,koper,"
        "adverteerder,oferent,budgivare,участник,покупатель,入札者,广告主,投标人,竞买人",
        "student,tenderer,applicant,kunde,teilnehmer,firma,cliente,klant",
    ),
    "item": (
        "item,keyword,lot,query,search term,search query",
        "product,good,slot,object,sku,article,resource,placement,ad slot,asset",
        "los,suchbegriff,mot cle,lote,palabra clave,lotto,kavel,лот,品目,关键词",
        "course,auction,artikel,produkt,objekt,produit,objet,articulo,producto,artigo,produto,"
        "articolo,prodotto,przedmiot,товар,商品",
    ),
    "bid": (
        "bid,bid value,bid amount,bid price,max bid,maximum bid",
        "value,valuation,offer,amount,price,cpc,max cpc,willingness to pay,wtp",
        "gebot,gebote,hochstgebot,enchere,puja,offerta,bod,ставка,入札額,出价,cpc bid,"
        "offer price,max price",
        "cpm,ecpm,max cpm,tkp,unit price,price per unit,points,preis,angebot,betrag,offre,prix,"
        "montant,oferta,precio,importe,lance,preco,prezzo,prijs,cena,цена,価格,价格",
    ),
    "budget": (
        "budget,total budget,daily budget,max budget,budget amount,budget cap,budget limit,"
        "agent budget,advertiser budget,bidder budget,buyer budget,campaign budget",
        "spend limit,spending limit,spend cap,spending cap,max spend",
        "presupuesto,orcamento,budzet,gesamtbudget,tagesbudget,budjetti,rozpocet,butce,"
        "бюджет,予算,预算",
        "",
    ),
    "supply": (
        "supply,item supply",
        "inventory,stock,available,units available,copies available",
        "bestand,vorrat,verfugbar,existencias,disponible,estoque,disponibilita,voorraad,在庫,库存",
        "",
    ),
    "count": (
        "copies,number of copies",
        "quantity,qty",
        "menge,anzahl,stuckzahl,quantite,cantidad,quantidade,quantita,aantal,hoeveelheid,ilosc,"
        "antal,количество,数量",
        "volume,units,seats,pieces,pcs,number of units,number of lots,no of units,no of lots,stuck,"
        "unites,unidades,volumen",
    ),
    "quantity": (
        "",
        "",
        "hochstmenge,gebotsmenge,maximalmenge,bestellmenge",
        "demand,wanted,requested,bid size,max per bidder,max per agent,limit per bidder",
    ),
    "reserve": (
        "",
        "",
        "reserve,reserve price,reserve bid,reserve amount,reserve value,floor price,bid floor,"
        "minimum bid,min bid,minimum price,min price,minimum bid price,mindestgebot,mindestpreis,"
        "prix de reserve,prix minimum,prix plancher,precio de reserva,precio minimo,puja minima,"
        "preco de reserva,preco minimo,lance minimo,prezzo di riserva,prezzo minimo,minimumprijs,"
        "bodemprijs,cena minimalna,最低价,最低価格,底价",
        "floor,reserva,riserva",
    ),
}
# An agent's or an item's header may end in one of these. The earlier is preferred.
NAME_ENDINGS = ("id", "no", "number", "name", "nr")

# Beside a word for a count, as in "max copies" or "units in stock", these tell whose it is.
COUNT_WORDS = _set(
    "copies quantity quantities qty volume units lots seats menge anzahl quantite cantidad "
    "quantidade quantita aantal impressions"
)
WHOSE_COUNT = {
    "quantity": _set(
        "max maximum maximal maximale maxima massima limit cap wanted requested required desired "
        "demanded bid order ordered sought demandee solicitada richiesta gewunschte"
    ),
    "supply": _set("available stock sale supply hand verfugbare disponible disponibile"),
}
FILLERS = _set("of the to in on for per number no nr total")

# What a column that has no role may hint at.
HINTS = {
    "supply": COUNT_WORDS
    | _set(
        "supply stock inventory capacity available availability count max maximum imps avails "
        "clicks views searches traffic slots spots quota size"
    ),
    "reserve": _set("reserve reserves floor minimum min starting opening"),
    "budget": _set("budget budgets funds credit limit cap allowance balance"),
    "bid": _set("bid bids price prices offer offers cpc cpm gebot preis prix offre oferta puja"),
}
CURRENCY_HEADERS = _set("currency currencycode ccy wahrung devise moneda divisa valuta moeda")
MONEY_WORDS = _set("bid bids budget price prices cost costs paid payment payments revenue")
ALL_MONEY = _set("amount amounts value values")
# In an allocation.
COPIES_HEADERS = _set("count number n allocated won awarded assigned impressions")

# A column with one of these in its header states a term of the sale, unless it also looks back.
TERM_WORDS = {
    "quantity": _set("quantity quantities qty copies menge quantite cantidad quantita"),
    "reserve": _set("reserve reserves floor mindestgebot mindestpreis plancher"),
}
SCALE_HEADERS = _set("multiplier scale factor faktor multiplicateur multiplicador")
ALL_OR_NOTHING_HEADER = r"all or no(?:thing|ne)|\baon\b"
MINIMUM_HEADER = (
    r"\bmoq\b|mindestmenge"
    r"|\bmin(?:imum)? (?:quantity|qty|copies|units|lots|volume|award|order|fill)"
    r"|\b(?:quantity|qty|copies|units|lots|volume) min(?:imum)?\b"
)
# A column under such a header is never left out without a word from the user.
RULES_HEADER = rf"{ALL_OR_NOTHING_HEADER}|{MINIMUM_HEADER}|\bmax(?:imum)? (?:items|wins|awards)"
# Under the tie rule `order`, a header of only these words gives the order.
ORDER_WORDS = _set("order time timestamp date received submitted sequence seq rank priority at of")
# A quantity under one of these may be for all of an agent's items together.
GOAL_WORDS = _set("impressions goal target total overall campaign")
PAST = _set(
    "won awarded allocated sold delivered filled accepted previous prior last old original former "
    "historic historical average avg met"
)
REVISED = _set(
    "revised revision new updated amended amendment corrected correction adjusted changed final "
    "latest override replacement neu neues neuer korrigiert korrigiertes geandert geandertes "
    "revise revisee nouveau nouvelle corrige corrigee revisada revisado nueva nuevo corregida "
    "rivista nuova herzien nieuw"
)
# These say so with no other word beside them.
REVISED_ALONE = _set("revised amended corrected correction override korrigiert corrige revisado")

# These mark a row that does not count, wherever they stand in a cell.
WITHDRAWN = _set(
    "withdrawn withdrew cancelled canceled retracted revoked rescinded superseded disqualified "
    "voided zuruckgezogen storniert widerrufen annule annulee retiree retirada retirado anulada "
    "anulado cancelada cancelado ritirata ritirato annullata annullato ingetrokken geannuleerd "
    "wycofana отозвана 取消 撤回"
)
# These do if they are all that it says.
INVALID = _set(
    "void invalid ineligible inactive rejected declined deleted removed expired paused suspended "
    "draft lapsed disabled excluded replaced withdraw cancel ungultig "
    "abgelehnt inaktiv retire rejete rejetee "
    "rechazada rechazado ongeldig"
)
# Under such a header, a row that says no does not count.
VALID = _set("active valid eligible enabled include included approved qualified gultig aktiv actif")
FLAG_FILLERS = _set("is has bid on at date flag")
NO = _set("no n false 0 nein non nee falsch faux")
# The same for an allocation.
LOST = _set("lost lose loser losing outbid unsuccessful unsold verloren perdu")
NEGATING = LOST | _set("not non un unawarded unallocated rejected requested wanted % percent")
WINNER = _set("winner winners recipient awardee assignee")
WON = _set("won win wins awarded accepted successful sold")

# In a matrix, a name with one of these is no item or agent.
SPENDING = _set(
    "spent spend spending unspent invoiced billed ausgegeben ausgaben restbudget verbraucht "
    "depense depenses gastado gasto speso uitgegeben"
)
# Nor is one with one of these, and otherwise only fillers. A part needs at least one.
BOOKKEEPING = _set(
    "remaining outstanding committed balance paid status saldo solde restant restante residuo "
    "resterend"
)
BOOKKEEPING_PARTS = _set("used sold left limit available")
BOOKKEEPING_FILLERS = FILLERS | _set(
    "date so far ytd mtd already amount budget credit funds account current opening closing last "
    "this year month quarter q bisher bereits deja a ce jour hasta la fecha ya"
)
# These may be an item or an agent, but more often are not.
STATISTICS = _set(
    "average avg mean median minimum maximum min count highest lowest winning durchschnitt moyenne "
    "promedio"
)
ATTRIBUTES = STATISTICS | _set(
    "max rank priority weight score rating id zip postcode phone year age limit cap credit funds "
    "discount fee deposit share used left cash paddle plafond kreditlimit"
)

# An agent whose name has only such words is more likely a row of the items' terms.
ITEM_TERMS = _set(
    "capacity impressions clicks inventory stock hand size starting start opening asking upset "
    "reserve floor minimum quota mise startpreis startgebot kapazitat capacite capacidad"
)
ITEM_TERM_FILLERS = FILLERS | _set("price prices bid bids lot item a prix")
# In the place of a name.
NO_NAME = _set(
    "#n/a #nv #ref! #bezug! #value! #wert! #name? #div/0! #null! #num! #spill! n/a (blank) "
    "- -- – — ? \" '' 〃 ditto dito idem -do- do. same"
) | {"same as above", "as above", "see above"}
CARRIED = r"(?:balance |total )?(?:(?:carried|brought) forward|[bc] f)"

TOTAL = _set(
    "total totals subtotal subtotals sub-total sub-totals sum summe gesamt gesamtsumme "
    "gesamtergebnis totaal totale totalt suma somme razem yhteensä összesen "
    "итого всего 合计 合計 总计 합계"
)
# What a pivot table or a person may call a total, though it is an ordinary name too.
MARGIN = _set(
    "all overall combined margin margins σ ∑ alle insgesamt zusammen zwischensumme tous tout "
    "ensemble totaux todos todas tutti tutte eindtotaal summa celkem toplam 総計"
)

# These are in lower case in a name too.
CONNECTIVES = _set("and of the for de la le du van von der und et y")
# A row under the table that starts so is a note.
NOTE_START = (
    r"(?i)©|\(c\) |copyright\b|(?:strictly )?confidential\b"
    r"|page [0-9]+(?: of| ?/|$)|end of (?:report|file|data)"
    r"|(?:generated|exported|printed|prepared|created|downloaded|(?:last )?updated)"
    r"(?::|$| (?:on|by|at|from|[0-9]))"
    r"|(?:(?:foot)?notes?|sources?|n\.?b\.?|disclaimer|legend|quelle|hinweis|anmerkung|stand"
    r"|remarques?|fuente|notas?|fonte|bron)(?: ?[0-9]* ?:|$)"
)
# A note that says so states a term.
NOTED_TERMS = {
    "reserve": r"(?i)\b(?:reserve(?: price)?|floor price|min(?:imum|\.)? (?:bid|price)|mindestgebot"
    r"|prix de réserve)s?(?: is| of| are)?[ :=]+\W?(?:[A-Z]{3} ?)?[0-9]",
    "quantity": r"(?i)\b(?:max(?:imum|\.)?|at most|limit(?:ed)?|no more than|up to)"
    r"(?: of| to|:)? (?:[0-9]+|one|two|three)(?: \w+){0,3} (?:per|each)\b",
}
