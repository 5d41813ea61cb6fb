"""A member's whole day. ALFA has two sessions and a drop copy; BETA is the rest of the market."""

import re

from support.engines.member import now

MARCH, APRIL, MAY, JUNE = (f"55=DLR/{month}26" for month in ("MAR", "ABR", "MAY", "JUN"))
ENTRY_TYPES = "267=10|" + "|".join(f"269={kind}" for kind in "01245678BC")


def add_sessions(market):
    agents = (market.config / "agents.toml").read_text()
    password = re.search("^password_hash = .*$", agents, re.M)[0]
    (market.config / "sessions.toml").write_text(
        f"[agents.ALFA.sessions.ALFA-2]\n{password}\n"
        f"[agents.ALFA.sessions.ALFA-COPY]\n{password}\ndrop_copy = true\n"
    )
    return market


class Day:
    def __init__(self, market, alfa, second, copy, beta):
        self.market, self.alfa, self.second, self.copy, self.beta = market, alfa, second, copy, beta
        self.is_50 = alfa.version == "FIXT.1.1"
        self._ids = 0

    def run(self):
        self.find_instruments()
        self.watch_prices()
        self.enter_each_kind_of_order()
        self.give_each_instruction()
        self.change_and_ask()
        self.make_a_market()
        self.share_with_other_sessions()
        self.have_a_trade_voided()
        self.recover()
        self.reconcile()
        self.see_the_close()
        self.read_the_news()

    def ask(self, request, *answers, member=None):
        """The last of the answers."""
        member = member or self.alfa
        member.say(request)
        return [member.hears(answer) for answer in answers][-1]

    def order(self, client_id, terms, *reports, member=None):
        answers = [f"35=8|11={client_id}|{report}" for report in reports]
        return self.ask(f"35=D|11={client_id}|1=ALFA|{terms}|60={now()}", *answers, member=member)

    def other(self, terms):
        """An order of BETA's."""
        self._ids += 1
        self.beta.say(f"35=D|11=b{self._ids}|{terms}|60={now()}")
        while (report := self.beta.next_message()).get(11) != f"b{self._ids}":
            pass
        assert report[150] == "0", report

    def find_instruments(self):
        first = self.ask("35=x|320=all|559=4", "35=y|320=all")
        parts = [first]
        while parts[-1][893] == "N":
            parts.append(self.alfa.hears("35=y|320=all"))
        symbols = [value for part in parts for tag, value in part.fields if tag == 55]
        assert len(set(symbols)) == int(first[393])
        assert {"DLR/MAR26", "DLR/MAR26 1400 C"} <= set(symbols)
        self.ask("35=x|320=none|559=0|55=XYZ", "35=y|320=none|560=2")
        self.ask("35=g|335=day|263=1", "35=h|335=day|340=2")
        self.ask(f"35=e|324=march|{MARCH}|263=1", "35=f|324=march|326=17")
        self.ask("35=e|324=none|55=XYZ|263=0", "35=f|324=none|326=20")
        self.market.command("halt", symbol="DLR/MAR26")
        self.alfa.hears("35=f|324=march|325=Y|326=2")
        self.market.command("resume", symbol="DLR/MAR26")
        self.alfa.hears("35=f|324=march|325=Y|326=17")

    def watch_prices(self):
        what = f"264=5|266=Y|{ENTRY_TYPES}|146=1|{MARCH}"
        self.ask(f"35=V|262=empty|263=0|264=0|267=1|269=0|146=1|{MARCH}", "35=W|262=empty|268=0")
        self.ask(f"35=V|262=full|263=1|265=0|{what}", "35=W|262=full")
        self.ask(f"35=V|262=changes|263=1|265=1|{what}", "35=W|262=changes")
        self.ask("35=V|262=bad|263=0|264=0|267=1|269=0|146=1|55=XYZ", "35=Y|262=bad|281=0")
        self.other(f"{MARCH}|54=2|38=10|40=2|44=1401")
        self.alfa.hears("35=W|262=full|269=1|270=1401|271=10")
        self.alfa.hears("35=X|262=changes|279=0|269=1|270=1401|271=10")

    def enter_each_kind_of_order(self):
        """ALFA buys 20 of March: BETA's 10 at 1,401, its 7 at 1,402, and 3 at 1,399."""
        buy, triggered = f"{MARCH}|54=1", "150=L" if self.is_50 else "150=D"
        self.order("stop", f"{buy}|38=2|40=3|99=1402", "150=0|40=3|99=1402")
        self.order("stop-limit", f"{buy}|38=1|40=4|99=1402|44=1402", "150=0|40=4")
        self.order("limit", f"{buy}|38=1|40=2|44=1401", "150=0", "150=F|39=2|31=1401")
        self.alfa.hears("35=X|262=changes|269=2|270=1401|271=1")
        self.order("market", f"{buy}|38=2|40=1", "150=0", "150=F|39=2|32=2")
        self.order("killed", f"{buy}|38=8|40=2|44=1401|59=4", "150=0", "150=4|14=0|58=NOT_FILLED")
        self.order("fok", f"{buy}|38=3|40=2|44=1401|59=4", "150=0", "150=F|39=2")
        self.order("ioc", f"{buy}|38=6|40=2|44=1401|59=3", "150=F|32=4", "150=4|14=4|151=0")
        self.alfa.hears("35=X|262=changes|279=2|269=1|270=1401")
        self.other(f"{MARCH}|54=2|38=7|40=2|44=1402")
        self.order("to-limit", f"{buy}|38=4|40=K", "150=0|40=K", "150=F|44=1402|39=2")
        for stop in ("stop", "stop-limit"):
            self.alfa.hears(f"35=8|11={stop}|{triggered}")
            self.alfa.hears(f"35=8|11={stop}|150=F|31=1402|39=2")

        shown = "1138=2" if self.is_50 else "111=2"
        display = f"1084=1|{shown}" if self.is_50 else shown
        self.order("iceberg", f"{buy}|38=9|40=2|44=1399|{display}", f"150=0|{shown}")
        self.alfa.hears("35=X|262=changes|269=0|270=1399|271=2")
        self.other(f"{MARCH}|54=2|38=3|40=2|44=1399")
        self.alfa.hears("35=8|11=iceberg|150=F|32=2|151=7")
        self.alfa.hears("35=8|11=iceberg|150=F|32=1|151=6")
        self.order("gtc", f"{buy}|38=1|40=2|44=1390|59=1", "150=0|59=1")
        self.order("gtd", f"{buy}|38=1|40=2|44=1390|59=6|432=20260302", "150=0|432=20260302")
        self.order("too-big", f"{buy}|38=15000|40=2|44=1390", "150=8|103=3")
        self.order("limit", f"{buy}|38=1|40=2|44=1390", "150=8|103=6")
        self.ask(
            f"35=V|262=now|263=0|264=1|267=4|269=4|269=7|269=8|269=B|146=1|{MARCH}",
            "35=W|262=now|270=1401|270=1402|270=1399|271=20",
        )

    def give_each_instruction(self):
        """ALFA buys 5 of April."""
        buy = f"{APRIL}|54=1|40=2"
        self.other(f"{APRIL}|54=2|38=2|40=2|44=1420")
        self.order("post", f"{buy}|38=1|44=1420|18=6", "150=0", "150=4|58=WOULD_TRADE")
        self.order("whole", f"{buy}|38=3|44=1420|18=G", "150=0")
        self.order("no-rest", f"{buy}|38=4|44=1420|18=Z", "150=F|32=2", "150=4|58=NOT_FILLED")
        self.other(f"{APRIL}|54=2|38=3|40=2|44=1420")
        self.alfa.hears("35=8|11=whole|150=F|32=3|39=2")
        self.order("previous", f"{buy}|38=1|44=1410", "150=0")
        self.order("next", f"{buy}|38=1|44=1411|18=x", "150=0")
        self.alfa.hears("35=8|11=previous|150=4|58=REQUESTED")

    def change_and_ask(self):
        naming = f"{APRIL}|54=1|38=2|60={now()}"
        self.ask(f"35=G|11=moved|41=next|{naming}|40=2|44=1412", "35=8|11=moved|150=5|44=1412")
        self.ask(f"35=G|11=off|41=moved|{naming}|40=2|44=1412.0001", "35=9|11=off|434=2")
        self.ask(f"35=H|11=moved|790=h1|{APRIL}|54=1", "35=8|790=h1|150=I|39=0|151=2")
        self.ask(f"35=H|11=never|790=h2|{APRIL}|54=1", "35=8|790=h2|150=I|39=8")
        names = ("iceberg|912=N", "gtc|912=N", "gtd|912=N", "moved|912=Y")
        self.ask("35=AF|584=m1|585=7", *(f"35=8|584=m1|911=4|11={name}" for name in names))
        self.ask(f"35=F|11=gone|41=moved|{naming}", "35=8|11=gone|41=moved|150=4")
        self.ask(f"35=F|11=late|41=moved|{naming}", "35=9|11=late|434=1|102=0")
        self.order("swept", f"{APRIL}|54=1|38=1|40=2|44=1410", "150=0")
        sweep = f"35=q|530=1|60={now()}"
        self.ask(f"{sweep}|11=q1|{APRIL}", "35=8|11=swept|150=4", "35=r|11=q1|531=1|533=1")
        self.ask(f"{sweep}|11=q2|55=XYZ", "35=r|11=q2|531=0|532=1")
        self.ask(f"35=AF|584=m2|585=1|{APRIL}", "35=8|584=m2|911=0|912=Y")

    def make_a_market(self):
        """ALFA sells 2 of May, and is left quoting it."""
        self.ask(f"35=S|117=q1|1=ALFA|{MAY}|132=1440|133=1442|134=5|135=5", "35=AI|117=q1|297=0")
        self.ask(f"35=S|117=q2|1=ALFA|{MAY}|132=1442|133=1440|134=5|135=5", "35=AI|117=q2|297=5")
        entries = (
            f"299=may|{MAY}|132=1443|133=1444|134=5|135=5|"
            f"299=june|{JUNE}|132=1460|133=1462|134=5|135=5|299=bad|55=XYZ|132=1|134=1"
        )
        answer = self.ask(f"35=i|117=q3|1=ALFA|296=1|302=1|304=3|295=3|{entries}", "35=b|297=0")
        [quote_set] = answer.group(296)
        assert [entry.get(368) for entry in quote_set.group(295)] == [None, None, "1"]
        self.other(f"{MAY}|54=1|38=2|40=2|44=1444")
        self.alfa.hears("35=8|11=q3|526=may|150=F|54=2|32=2|31=1444")
        self.ask(f"35=Z|117=q4|298=1|295=1|{JUNE}", "35=AI|117=q4|297=1")
        self.ask("35=Z|117=q5|298=4", "35=AI|117=q5|297=4")
        self.ask(f"35=S|117=q6|1=ALFA|{MAY}|133=1450|135=1", "35=AI|117=q6|297=0")

    def share_with_other_sessions(self):
        buy, second, copy = f"{JUNE}|54=1|40=2|44=1450", self.second, self.copy
        big = self.order("big", f"{buy}|38=14000", "150=0", member=second)
        assert self.order("more", f"{buy}|38=1000", "150=8").code == "CUPO_EXCEEDED"
        self.ask(f"35=F|11=not-mine|37={big[37]}|41=big|{JUNE}|54=1|60={now()}", "35=8|11=not-mine")
        second.hears("35=8|41=big|150=4")
        copy.hears("35=8|11=big|150=0")
        copy.hears("35=8|41=big|150=4")
        assert self.order("no", f"{buy}|38=1", "150=8", member=copy).code == "READ_ONLY"

        self.order("tied", f"{buy}|38=1|18=o", "150=0", member=second)
        second.kill()
        copy.hears("35=8|11=tied|150=4|58=DISCONNECTED")

    def have_a_trade_voided(self):
        self.ask(f"35=AD|568=june|569=1|263=1|{JUNE}", "35=AQ|568=june|748=0")
        self.other(f"{JUNE}|54=2|38=1|40=2|44=1500")
        fill = self.order("mistake", f"{JUNE}|54=1|38=1|40=1", "150=F|31=1500")
        self.alfa.hears(f"35=AE|568=june|150=F|880={fill[527]}")
        self.market.command("void-trade", trade_id=fill[527])
        self.alfa.hears(f"35=8|11=mistake|150=H|19={fill[17]}|32=1|14=1")
        self.alfa.hears(f"35=AE|568=june|150=H|487=1|880={fill[527]}")

    def recover(self):
        """ALFA buys 2 more of March while it is away."""
        self.alfa.log_out()
        self.other(f"{MARCH}|54=2|38=2|40=2|44=1399")
        self.alfa.log_on()
        self.alfa.hears("35=8|11=iceberg|150=F|43=Y|14=5")

    def reconcile(self):
        count = int(self.ask("35=AD|568=all|569=0", "35=AQ|568=all|749=0")[748])
        trades = {self.alfa.hears("35=AE|568=all")[17] for _ in range(count)}
        self.ask("35=AF|584=end|585=1|55=XYZ", "35=8|584=end", member=self.copy)
        for member in (self.alfa, self.copy):
            fills = [m for m in member.received if m.type == "8" and m[150] == "F"]
            assert {fill[17] for fill in fills if fill[11] != "mistake"} == trades
        self.ask("35=AD|568=old|569=1|580=1|75=20260227", "35=AQ|568=old|750=2")

        asking = f"35=AN|724=0|453=1|448=ALFA|447=D|452=4|581=1|715=20260302|60={now()}"
        self.ask(f"{asking}|710=p1|1=ALFA", "35=AO|710=p1|728=0")
        for symbol, held in ((MARCH, ("22", "0")), (APRIL, ("5", "0")), (MAY, ("0", "2"))):
            total = self.alfa.hears(f"35=AP|710=p1|{symbol}").group(702)[0]
            assert (total[703], total[704], total[705]) == ("TOT", *held)
        self.ask(f"{asking}|710=p2|1=BETA", "35=AO|710=p2|729=2")
        # L3: 22 + 5 + 2 contracts of USD 1,000, since maturities do not net.
        assert " pan=29000.00 " in self.ask("35=BB|909=c1|1=ALFA", "35=BA|909=c1").text
        self.ask("35=BB|909=c2|1=BETA", "35=BG|909=c2|945=4")

    def see_the_close(self):
        self.ask("35=g|335=evening|263=1", "35=h|335=evening|340=2")
        self.ask(f"35=V|262=close|263=1|264=1|267=1|269=6|146=1|{MARCH}", "35=W|262=close")
        for month, price in (("MAR", "1400"), ("ABR", "1420"), ("MAY", "1444")):
            self.market.command("set-price", symbol=f"DLR/{month}26", price=price)
        self.market.command("close")
        self.alfa.hears("35=h|335=evening|340=3")
        self.alfa.hears("35=8|11=iceberg|150=C|14=5|151=0")
        self.alfa.hears("35=8|11=gtd|150=C")
        self.alfa.hears("35=AI|117=q6|297=7")
        self.alfa.hears("35=W|262=close|269=6|270=1400")
        self.order("after", f"{MARCH}|54=1|38=1|40=2|44=1400", "150=8|103=2")
        self.ask("35=AF|584=night|585=7", "35=8|584=night|11=gtc|911=1|912=Y")
        self.ask(f"35=AN|710=p3|724=0|{MARCH}", "35=AP|710=p3|730=1400")
        self.ask(f"35=x|320=band|559=0|{MARCH}", "35=y|320=band" + "|1148=1260" * self.is_50)

    def read_the_news(self):
        # S2: 10 bought at 1,401 and 7 at 1,402 lose 24,000; 5 at 1,399 gain 5,000.
        for member in (self.alfa, self.copy):
            news = member.hears("35=B")
            assert news.code == "PAYMENT_DUE"
            assert "19,000" in news.text
        assert self.alfa.hears("35=B").code == "CUPO_DEDUCTED"
        self.market.command("block", agent="ALFA")
        assert self.alfa.hears("35=B").code == "AGENT_BLOCKED"
        self.alfa.hears("35=8|11=gtc|150=4|58=AGENT_BLOCKED")
