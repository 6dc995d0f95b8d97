import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;

/** The life of one order, and a basket. It books a fill, so run it only against a monitor for trials. */
public final class Example {
    private static final Duration PATIENCE = Duration.ofSeconds(15); // Longer than a takeover.

    public static void main(String[] args) throws Exception {
        if (args.length != 6) {
            System.err.println("usage: Example HOST:PORT PREFIX FUND INSTRUMENT QUANTITY PRICE");
            System.exit(2);
        }
        try (Gate gate = new Gate(Map.of("bootstrap.servers", args[0]), args[1], "default", Example::hear)) {
            for (int tries = 0; tries < 150 && gate.today().isEmpty(); tries++) Thread.sleep(100);
            String today = gate.today().orElseThrow(() -> new IllegalStateException("no heartbeat"));
            ObjectNode terms = Gate.JSON.createObjectNode().put("type", "order").put("date", today);
            terms.put("fund", args[2]).put("side", "buy").put("instrument", args[3]);
            terms.put("quantity", args[4]).put("price", args[5]); // As text, which is exact.

            ObjectNode order = terms.deepCopy().put("id", newId());
            Gate.Request request = gate.prepare(order, PATIENCE);
            Gate.Answer answer = show("order", gate.ask(request));
            show("repeat", gate.ask(request));
            BigDecimal traded = BigDecimal.ZERO;
            if (answer.mayTrade()) {
                traded = BigDecimal.ONE; // The venue would say.
                gate.report(Gate.fill(order, newId(), today, traded, new BigDecimal(args[5])));
            }
            // It frees the rest, and keeps compliance from approving a held or blocked order later.
            gate.report(Gate.cancel(order.get("id").asText(), today, traded));

            ObjectNode basket = Gate.JSON.createObjectNode().put("type", "basket").put("date", today);
            basket.put("id", newId()).put("dry_run", true).putArray("orders")
                    .add(terms.deepCopy().put("id", newId()))
                    .add(terms.deepCopy().put("id", newId()));
            show("what if two more", gate.ask(gate.prepare(basket, PATIENCE)));
        }
    }

    private static Gate.Answer show(String what, Gate.Answer answer) {
        System.out.println(what + ": " + answer.verdict());
        answer.orders().values().forEach(Example::showHits);
        showHits(answer.decision());
        return answer;
    }

    private static void showHits(JsonNode decision) {
        decision.path("hits").forEach(hit -> System.out.println("  " + hit.path("message").asText()));
    }

    /** What comes unasked. A real system would queue it for the desk. */
    private static void hear(JsonNode output) {
        String type = output.path("type").asText(), order = output.path("order").asText("");
        if (type.equals("reject")) {
            System.out.println("rejected: " + output.path("reason").asText());
        } else if (output.path("kind").asText().equals("order_invalidated")) {
            System.out.println("would now be blocked: " + order);
        } else if (type.equals("decision") && !order.isEmpty() && !order.equals(output.path("request").asText())) {
            // Unless it answers an amend of yours, compliance has answered a hold or overridden a block.
            System.out.println("later decision on " + order + ": " + output.path("verdict").asText());
        }
    }

    private static String newId() {
        return UUID.randomUUID().toString();
    }
}
